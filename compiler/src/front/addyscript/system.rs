//! The names by which scripts reach the library's stand-ins for .NET classes.

use rustc_hash::FxHashMap;

use super::ast::{Identifier, Name, Path};
use super::library::OPTIONAL;
use crate::source::Diagnostic;

/// The full names of the system classes.
pub fn classes() -> impl Iterator<Item = &'static str> {
    OPTIONAL.iter().flat_map(|file| file.provides).copied().filter(|name| name.contains("::"))
}

/// The name that the library declares a system class by.
pub fn last_part(full_name: &str) -> &str {
    full_name.rsplit("::").next().unwrap_or(full_name)
}

pub fn is_dotnet(path: &Path) -> bool {
    matches!(&*path.parts[0].name, "System" | "Microsoft" | "Windows")
}

pub fn unsupported(path: &Path) -> Diagnostic {
    let name = path.join("::");
    let error =
        Diagnostic::error(path.span, format!("`{name}` is not supported: .NET and COM types are not available"));
    error.suggest(&name, classes()).hint(format!("the system classes are {}", classes().collect::<Vec<_>>().join(", ")))
}

/// What the program's imports make visible. An import holds in every file.
#[derive(Default)]
pub struct Imports {
    /// Full names of classes and namespaces, by the name that stands for them.
    aliases: FxHashMap<Name, String>,
    namespaces: Vec<String>,
}

impl Imports {
    /// Records an import, if it names a system class or a namespace that holds one.
    pub fn add(&mut self, path: &Path, alias: Option<&Identifier>) -> bool {
        let name = path.join("::");
        let is_class = classes().any(|class| class == name);
        if !is_class && !classes().any(|class| class.strip_prefix(&name).is_some_and(|rest| rest.starts_with("::"))) {
            return false;
        }
        match alias.or(path.parts.last().filter(|_| is_class)) {
            Some(alias) => _ = self.aliases.insert(alias.name.clone(), name),
            None if self.namespaces.contains(&name) => {}
            None => self.namespaces.push(name),
        }
        true
    }

    pub fn has_namespaces(&self) -> bool {
        !self.namespaces.is_empty()
    }

    pub fn is_alias(&self, name: &str) -> bool {
        self.aliases.contains_key(name)
    }

    /// The full name of the system class that `parts` name.
    pub fn resolve(&self, parts: &[Identifier]) -> Option<&'static str> {
        let (first, rest) = parts.split_first()?;
        let tail: String = rest.iter().flat_map(|part| ["::", &part.name]).collect();
        let qualified = self.namespaces.iter().map(|namespace| format!("{namespace}::{}", first.name));
        let mut heads =
            self.aliases.get(&first.name).cloned().into_iter().chain([first.name.to_string()]).chain(qualified);
        heads.find_map(|head| classes().find(|class| class.strip_prefix(&head) == Some(&tail)))
    }
}
