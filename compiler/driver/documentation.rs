//! Finds the package and the name that `oric doc` is asked about.

use std::fmt::{self, Write};
use std::fs;
use std::path::Path;

use super::library::Library;
use super::{Error, files, imports};
use crate::diagnostics::Diagnostic;
use crate::doc::{Detail, Package};
use crate::source::{self, Origin, Sources};
use crate::syntax;

pub enum LookupError {
    Files(Error),
    Syntax(Sources, Vec<Diagnostic>),
    NoPackage { wanted: String, closest: Option<String> },
    NoName { package: String, wanted: String, closest: Option<String> },
}

impl From<Error> for LookupError {
    fn from(error: Error) -> LookupError {
        LookupError::Files(error)
    }
}

impl fmt::Display for LookupError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let closest = match self {
            LookupError::Files(error) => return error.fmt(formatter),
            LookupError::Syntax(..) => return Error::Rejected.fmt(formatter),
            LookupError::NoPackage { wanted, closest } => {
                write!(formatter, "`{wanted}` is neither a library package nor a folder")?;
                closest
            }
            LookupError::NoName { package, wanted, closest } => {
                write!(formatter, "package `{package}` has no `{wanted}`")?;
                closest
            }
        };
        closest.iter().try_for_each(|closest| write!(formatter, "; did you mean `{closest}`?"))
    }
}

/// Each public package of the library, with the first sentence of its comment.
pub fn index() -> Result<String, LookupError> {
    let library = Library::open()?;
    let paths = library.public_packages();
    let width = paths.iter().map(|path| path.len()).max().unwrap_or(0);
    let mut text = String::new();
    for path in paths {
        _ = writeln!(text, "{path:width$}  {}", library_package(&library, path)?.summary());
    }
    Ok(text)
}

/// `query` is a package, then perhaps a dot and a name. The name may be given apart instead.
pub fn look_up(query: &str, name: Option<&str>, detail: Detail) -> Result<String, LookupError> {
    let library = Library::open()?;
    // A folder's name may have dots too, so the longest prefix that is a package wins.
    let dots = query.rmatch_indices('.').map(|(dot, _)| (&query[..dot], Some(&query[dot + 1..])));
    let splits = dots.filter(|(_, rest)| name.is_none() && rest.is_some_and(|rest| !rest.contains('/')));
    for (path, wanted) in [(query, name)].into_iter().chain(splits) {
        let Some((package, import)) = find_package(&library, path)? else { continue };
        let body = match wanted {
            None => package.describe(detail),
            Some(wanted) => package.describe_name(wanted, detail).ok_or_else(|| {
                let names: Vec<_> = package.names().collect();
                let closest = imports::closest(wanted, names.iter().map(String::as_str)).map(str::to_owned);
                LookupError::NoName { package: path.to_owned(), wanted: wanted.to_owned(), closest }
            })?,
        };
        let import = import.map(|path| format!(" // import \"{path}\"")).unwrap_or_default();
        return Ok(format!("package {}{import}\n\n{body}", package.name).trim_end().to_owned() + "\n");
    }
    let wanted = if query.starts_with(['.', '/']) { query } else { query.split('.').next().unwrap_or(query) };
    let closest = imports::closest(wanted, library.public_packages().into_iter()).map(str::to_owned);
    Err(LookupError::NoPackage { wanted: wanted.to_owned(), closest })
}

/// A library package comes with its import path, and may be asked for by the last part of that.
fn find_package<'a>(
    library: &'a Library,
    path: &str,
) -> Result<Option<(Package, Option<&'a str>)>, LookupError> {
    let found = match library.packages().find(|package| *package == path) {
        None if Path::new(path).exists() => return Ok(Some((user_package(Path::new(path))?, None))),
        None => library.public_packages().into_iter().find(|package| imports::last_part(package) == path),
        exact => exact,
    };
    found.map(|path| Ok((library_package(library, path)?, Some(path)))).transpose()
}

fn library_package(library: &Library, path: &str) -> Result<Package, LookupError> {
    let contents = library.files(path).map(|(name, bytes)| (name.to_owned(), bytes.to_vec()));
    parse(imports::last_part(path), contents.collect())
}

fn user_package(path: &Path) -> Result<Package, LookupError> {
    let mut paths = vec![path.to_owned()];
    let mut name = "main".to_owned();
    if path.is_dir() {
        paths =
            files::list(path)?.into_iter().filter(|path| files::is_source(path) && !path.is_dir()).collect();
        let canonical = fs::canonicalize(path).unwrap_or_default();
        name = canonical.file_name().unwrap_or_default().display().to_string();
    }
    if paths.is_empty() {
        return Err(Error::NoSources { folder: path.to_owned() }.into());
    }
    let read = |path: &_| Ok((files::tidy(path).display().to_string(), files::read(path, path)?.0));
    parse(&name, paths.iter().map(|path| read(path.as_path())).collect::<Result<_, Error>>()?)
}

fn parse(name: &str, contents: Vec<(String, Vec<u8>)>) -> Result<Package, LookupError> {
    let mut sources = Sources::default();
    let (mut parsed, mut diagnostics) = (Vec::new(), Vec::new());
    for (name, bytes) in contents {
        let decoded = source::decode(bytes);
        let file = sources.add(name, decoded.text, Origin::User);
        match decoded.problem {
            Some(problem) => diagnostics.push(Diagnostic::undecodable(file, problem)),
            None => match syntax::parse_concrete(file, &sources.file(file).text) {
                Ok(syntax) => parsed.push((syntax, file)),
                Err(errors) => diagnostics.extend(errors),
            },
        }
    }
    if !diagnostics.is_empty() {
        return Err(LookupError::Syntax(sources, diagnostics));
    }
    let files: Vec<_> =
        parsed.into_iter().map(|(syntax, file)| (syntax, sources.file(file).text.as_str())).collect();
    Ok(Package::new(name, &files))
}
