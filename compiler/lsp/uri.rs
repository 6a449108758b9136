//! Converts between URIs and paths.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The one path by which the server knows a file, however the client spells it. A buffer that is not a
/// file, such as `untitled:1`, gets a name of its own that no package includes.
pub fn to_path(uri: &Uri) -> PathBuf {
    if !uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        return format!("/{}", percent_encode(uri.as_str().as_bytes(), NON_ALPHANUMERIC)).into();
    }
    let path = OsString::from_vec(percent_decode_str(uri.path().as_str()).collect());
    with_real_folder(&Path::new("/").join(path))
}

pub fn from_path(path: &Path) -> Uri {
    let text = format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED));
    text.parse().expect("an escaped path is a valid URI")
}

/// Follows the links among the folders that exist. A file that is itself a link stays in its folder's
/// package, so it is not followed.
pub fn with_real_folder(path: &Path) -> PathBuf {
    let resolve = |folder: &Path| Some(fs::canonicalize(folder).ok()?.join(path.strip_prefix(folder).ok()?));
    path.ancestors().skip(1).find_map(resolve).unwrap_or_else(|| path.to_owned())
}
