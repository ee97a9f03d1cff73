//! Between paths and `file:` URIs.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// `None` unless it is a local file whose name is UTF-8.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let rest = (rest.strip_prefix("//localhost").or(rest.strip_prefix("//"))).unwrap_or(rest);
    let path = PathBuf::from(&*percent_decode_str(rest).decode_utf8().ok()?);
    path.is_absolute().then_some(path)
}

pub fn from_path(path: &Path) -> Uri {
    let bytes = path.as_os_str().as_encoded_bytes();
    format!("file://{}", percent_encode(bytes, ESCAPED)).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_comes_back_from_its_uri() {
        let path = Path::new("/a b/100%/é#?.py");
        assert_eq!(from_path(path).0, "file:///a%20b/100%25/%C3%A9%23%3F.py");
        assert_eq!(to_path(&from_path(path).0).unwrap(), path);
    }

    #[test]
    fn only_local_files_have_a_path() {
        for local in ["file:/m.py", "file:///m.py", "file://localhost/m.py"] {
            assert_eq!(to_path(local), Some("/m.py".into()));
        }
        for other in ["untitled:1", "git:/m.py", "file://far/m.py", "file:///%FF"] {
            assert_eq!(to_path(other), None);
        }
    }
}
