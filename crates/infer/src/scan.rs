//! Points that fill the unit cube evenly.

/// Roberts's additive sequence. Each `seed` gives a different stretch of it.
pub fn even_points(dimensions: usize, count: usize, seed: u64) -> Vec<Vec<f64>> {
    // The root of x^(d+1) = x + 1, which generalises the golden ratio.
    let ratio = (0..60).fold(2.0_f64, |x, _| (1.0 + x).powf(1.0 / (dimensions as f64 + 1.0)));
    let first = (seed % 1_000_003) as f64 * count as f64;
    let coordinate =
        |i: usize, d: usize| (0.5 + (first + i as f64) * ratio.powi(-(d as i32) - 1)).fract();
    (0..count).map(|i| (0..dimensions).map(|d| coordinate(i, d)).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_octant_gets_its_share() {
        let mut counts = [0; 8];
        for point in even_points(3, 800, 5) {
            counts[point.iter().fold(0, |index, &x| 2 * index + usize::from(x > 0.5))] += 1;
        }
        // Random points would give 700 on average.
        assert!(
            counts.iter().map(|&count: &i32| (count - 100).pow(2)).sum::<i32>() < 250,
            "{counts:?}"
        );
    }
}
