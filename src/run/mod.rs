//! The commands, and the driver that joins the other modules.

mod deadline;
mod init;
