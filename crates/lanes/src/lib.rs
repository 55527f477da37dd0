//! Vector arithmetic, for the solver and the sampler. Internal to dustfit: its interface changes
//! without notice.

#![allow(missing_docs, reason = "an internal item has a comment where its name does not suffice")]

mod dispatch;
pub mod lanes;
pub mod singles;
