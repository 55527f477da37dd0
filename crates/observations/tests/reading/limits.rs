use crate::writers::fits_header;
use crate::{check, refused};

#[test]
fn nesting_and_sizes_beyond_the_limits_are_refused() {
    refused(format!("<VOTABLE>{}", "<RESOURCE>".repeat(100_000)), 1, "64 levels");
    refused(format!("# %ECSV 1.0\n# meta:\n# {}a\na b\n", "- ".repeat(100_000)), 3, "64 levels");
    refused(format!("<VOTABLE>{}", "<TABLE/>".repeat(1001)), 1, "1000 tables");
    refused("1,".repeat(10_001), 1, "10000 columns");
    refused("1".repeat((16 << 20) + 1), 1, "bytes in a line");
    refused("#\n".repeat(100_001), 100_001, "lines of header");
}

#[test]
fn a_size_that_a_file_only_claims_is_not_believed() {
    refused(fits_header("SIMPLE=T BITPIX=-64 NAXIS=1 NAXIS1=1000000000000"), None, "cut short");
    let stream = "<DATA><BINARY><STREAM>/////w==</STREAM></BINARY></DATA>";
    refused(
        format!("<VOTABLE><TABLE><FIELD datatype='double' arraysize='*'/>{stream}"),
        1,
        "ends within row 1",
    );
}

#[test]
fn entities_that_a_votable_defines_are_not_expanded() {
    let fields = "<FIELD name='name'/><FIELD name='wavelength_um'/><FIELD name='flux_jy'/>";
    let rows = "<DATA><TABLEDATA><TR><TD>&a;</TD><TD>1</TD><TD>2</TD></TR></TABLEDATA></DATA>";
    check(
        format!(
            "<!DOCTYPE VOTABLE [<!ENTITY a 'long'>]><VOTABLE><TABLE>{fields}{rows}</TABLE></VOTABLE>"
        ),
        "",
        "&a;: 1 2",
    );
}
