//! What a run leaves for its user: tables, fields, XDMF, the report, and the exports made from them.

pub mod candidate;
pub mod design;
pub mod draft;
mod edits;
pub mod export;
mod fields;
pub mod folder;
mod guard;
pub mod names;
pub mod preview;
pub mod report;
#[cfg(test)]
mod samples;
mod scene;
pub mod series;
mod shape;
pub mod soundness;
pub mod tables;
mod unlisted;
pub mod view;
pub mod xdmf;
