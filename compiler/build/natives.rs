//! Reads the runtime's `#[native]` functions into the table that `hir::native` includes.

#[path = "../../runtime/macros/src/declaration.rs"]
mod declaration;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use braid_abi::{Kind, Kinds};
use syn::{Expr, ImplItem, Item, ItemFn, Lit};

use declaration::{Declaration, KindList};

/// The natives of one language, or those that all share.
#[derive(Default)]
struct Group {
    natives: Vec<(Declaration, ItemFn)>,
    /// The `KIND` of each foreign type, and the value of each constant that one may name.
    constants: HashMap<String, Expr>,
}

/// Writes `natives.rs` into `out`, from the runtime's sources under `sources`.
pub fn generate(sources: &Path, out: &Path) {
    let mut groups = BTreeMap::<String, Group>::new();
    for file in rust_files(sources) {
        let language = declaration::language_of(&file);
        if language.is_empty() || std::env::var_os(format!("CARGO_FEATURE_{}", language.to_uppercase())).is_some() {
            let group = groups.entry(language.to_owned()).or_default();
            group.read(&file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
        }
    }

    let (mut table, mut modules, mut count) = (String::new(), String::new(), 0);
    for (language, group) in &mut groups {
        group.natives.sort_by_cached_key(|(_, function)| function.sig.ident.to_string());
        modules += &format!("pub mod {} {{\n", if language.is_empty() { "shared" } else { language });
        for (declaration, function) in &group.natives {
            let name = function.sig.ident.to_string();
            let row = group.row(language, declaration, function);
            table += &row.unwrap_or_else(|error| panic!("in the native `{name}`: {error}"));
            modules += &format!("    pub const {}: super::NativeId = super::NativeId({count});\n", name.to_uppercase());
            count += 1;
        }
        modules += "}\n";
    }

    let (path, text) = (out.join("natives.rs"), format!("static TABLE: &[Native] = &[\n{table}];\n{modules}"));
    if !fs::read_to_string(&path).is_ok_and(|old| old == text) {
        fs::write(path, text).expect("the build folder should be writable");
    }
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("the runtime's sources should be readable");
    let paths = entries.flatten().map(|entry| entry.path());
    let files = paths.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    files.filter(|file| file.extension().is_some_and(|extension| extension == "rs")).collect()
}

impl Group {
    fn read(&mut self, file: &Path) -> Result<(), Box<dyn std::error::Error>> {
        let text = fs::read_to_string(file)?;
        if !text.contains("#[native") && !text.contains(": Kind =") {
            return Ok(());
        }
        for item in syn::parse_file(&text)?.items {
            match item {
                Item::Fn(function) => {
                    if let Some(attribute) = function.attrs.iter().find(|attribute| attribute.path().is_ident("native"))
                    {
                        self.natives.push((attribute.parse_args()?, function));
                    }
                }
                Item::Const(constant) => {
                    self.constants.insert(constant.ident.to_string(), *constant.expr);
                }
                Item::Impl(block) => {
                    let kind = block.items.into_iter().find_map(|item| match item {
                        ImplItem::Const(constant) if constant.ident == "KIND" => Some(constant.expr),
                        _ => None,
                    });
                    self.constants.extend(declaration::outermost(&block.self_ty).map(|of| of.0.to_string()).zip(kind));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn row(&self, language: &str, declaration: &Declaration, function: &ItemFn) -> syn::Result<String> {
        let any = if declaration.takes() { Kinds::NONE } else { Kinds::ANY };
        let result = match &declaration.returns {
            Some(returns) => self.resolve(returns)?,
            None => self.resolve(&declaration::returned_kinds(&function.sig.output, any)?)?,
        };
        let items = self.resolve(&declaration.items)?;
        let named = if Kinds::ANY.is_within(result) { items } else { items | result };
        let makes = self.resolve(&declaration.makes)? | (named & Kinds::FOREIGN);
        let (name, count) = (&function.sig.ident, function.sig.inputs.len());
        Ok(format!(
            "    Native {{ name: \"{name}\", language: {language:?}, symbol: {:?}, parameter_count: {count}, \
             result: Kinds({:#x}), items: Kinds({:#x}), makes: Kinds({:#x}), effect: Effect::{:?} }},\n",
            declaration::symbol(language, name),
            result.0,
            items.0,
            makes.0,
            declaration.effect,
        ))
    }

    fn resolve(&self, list: &KindList) -> syn::Result<Kinds> {
        list.foreign.iter().try_fold(list.known, |kinds, name| {
            let kind = self.constants.get(&name.to_string()).and_then(|value| self.foreign_index(value));
            let unknown =
                || syn::Error::new(name.span(), format!("the KIND of `{name}` is not `Kind::foreign(NUMBER)`"));
            Ok(kinds | Kind::foreign(kind.ok_or_else(unknown)?).set())
        })
    }

    /// Evaluates `Kind::foreign(2)`, or a constant that is defined so.
    fn foreign_index(&self, value: &Expr) -> Option<u8> {
        match value {
            Expr::Call(call) => self.foreign_index(call.args.first()?),
            Expr::Path(path) => self.foreign_index(self.constants.get(&path.path.segments.last()?.ident.to_string())?),
            Expr::Lit(syn::ExprLit { lit: Lit::Int(index), .. }) => index.base10_parse().ok(),
            _ => None,
        }
    }
}
