//! Opening a plugin's file, whichever kind it is.

use std::path::Path;

use terpd_plugin_api::{Backend, Error, abi};

use super::executable::Executable;
use crate::system::linux::libraries::executable_name;

/// Loads a library into this process, or starts an executable, which ends with this thread.
#[doc(hidden)]
pub fn open_plugin(path: &Path) -> Result<Box<dyn Backend>, Error> {
    match executable_name(path) {
        Some(name) => Ok(Box::new(Executable::start(path, name)?)),
        None => abi::load(path).map_err(|error| Error::Unavailable(error.to_string())),
    }
}
