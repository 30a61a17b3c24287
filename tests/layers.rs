//! Holds the source to the rules of docs/architecture.md: each layer imports only from those before it, nothing
//! is reached through the crate's root, and no files of a folder import each other in a circle.
//! They may share what their folder's own file defines.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const LAYERS: [&str; 21] = [
    "error", "budget", "interval", "model", "presolve", "tape", "floats", "contract", "bound", "prove", "certify",
    "logic", "gpu", "options", "search", "goal", "report", "check", "solve", "bench", "cli",
];

/// Stands for a folder's own file, among its children.
const OWN_FILE: &str = "mod.rs";

/// A path from the crate's root.
type Module = Vec<String>;

/// The paths that each module's code has, apart from its comments and tests.
type Sources = BTreeMap<Module, Vec<Vec<String>>>;

/// One child of `folder` names something of another.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Import {
    folder: Module,
    from: String,
    to: String,
}

fn read_sources(directory: &Path, module: &Module, sources: &mut Sources) {
    for entry in fs::read_dir(directory).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        if ["tests", "trials", "main"].contains(&name.as_str()) {
            continue;
        }
        let is_own_file = name == "mod" || name == "lib";
        let child = if is_own_file { module.clone() } else { [module.clone(), vec![name]].concat() };
        if path.is_dir() {
            read_sources(&path, &child, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<&str> = code.filter(|line| !line.trim().starts_with("//")).collect();
            sources.insert(child, paths_in(&code.join("\n")));
        }
    }
}

/// Every path with a `::` in it, with the braces of `use` multiplied out.
fn paths_in(code: &str) -> Vec<Vec<String>> {
    let mut paths = Vec::new();
    // What stands before each brace that is open.
    let mut prefixes: Vec<String> = vec![String::new()];
    let mut word = String::new();
    for character in code.chars() {
        if character.is_alphanumeric() || character == '_' || character == ':' {
            word.push(character);
            continue;
        }
        let path = format!("{}{word}", prefixes.last().unwrap());
        if character == '{' {
            prefixes.push(if word.ends_with("::") { path } else { String::new() });
        } else if !word.is_empty() && path.contains("::") {
            paths.push(path.split("::").map(str::to_owned).collect());
        }
        if character == '}' && prefixes.len() > 1 {
            prefixes.pop();
        }
        word.clear();
    }
    paths
}

/// The module that defines what a path in `module` names. For a path into another crate, that is `module` itself.
fn resolve(path: &[String], module: &Module, sources: &Sources) -> Module {
    let mut target = module.clone();
    for segment in path {
        if segment == "crate" {
            target.clear();
        } else if segment == "super" {
            target.pop();
        } else if is_child(segment, &target, sources) {
            target.push(segment.clone());
        } else if target.is_empty() || target == *module {
            break;
        } else {
            let is_its_source = |own: &&Vec<String>| own.last() == Some(segment) && is_child(&own[0], &target, sources);
            let reexported = sources[&target].iter().find(is_its_source);
            return reexported.map_or(target.clone(), |own| resolve(own, &target, sources));
        }
    }
    target
}

fn is_child(name: &str, module: &Module, sources: &Sources) -> bool {
    sources.contains_key(&[&module[..], &[name.to_owned()]].concat())
}

fn imports() -> BTreeSet<Import> {
    let mut sources = BTreeMap::new();
    read_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Vec::new(), &mut sources);
    let mut imports = BTreeSet::new();
    for (module, paths) in &sources {
        for path in paths {
            let target = resolve(path, module, &sources);
            let shared = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
            let child = |path: &Module| path.get(shared).map_or(OWN_FILE, String::as_str).to_owned();
            if target != *module {
                imports.insert(Import { folder: module[..shared].to_vec(), from: child(module), to: child(&target) });
            }
        }
    }
    imports
}

#[test]
fn paths_are_read_out_of_nested_braces() {
    let paths = paths_in("use crate::a::{b, c::{D, E}}; fn f() { super::g(x) }");
    let joined: Vec<String> = paths.iter().map(|path| path.join("::")).collect();
    assert_eq!(joined, ["crate::a::b", "crate::a::c::D", "crate::a::c::E", "super::g"]);
}

#[test]
fn each_layer_imports_only_from_those_before_it_and_by_name() {
    let place = |name: &str| LAYERS.iter().position(|layer| *layer == name);
    let imports = imports();
    let between_layers: Vec<&Import> =
        imports.iter().filter(|import| import.folder.is_empty() && import.from != OWN_FILE).collect();
    assert!(between_layers.len() > LAYERS.len(), "the imports were not found");
    for Import { from, to, .. } in between_layers {
        assert!(to != OWN_FILE, "`{from}` imports through the crate's root: name the module");
        assert!(place(from).is_some() && place(to).is_some(), "`{from}` or `{to}` is missing from LAYERS");
        assert!(place(to) < place(from), "`{from}` imports from `{to}`, which comes after it");
    }
}

#[test]
fn no_files_of_a_folder_import_each_other_in_a_circle() {
    let mut left: Vec<Import> = imports().into_iter().filter(|import| import.to != OWN_FILE).collect();
    // An import is on no circle if nothing imports its source, or its target imports nothing.
    let follows = |first: &Import, second: &Import| first.folder == second.folder && first.to == second.from;
    while let Some(loose) = left.iter().position(|import| {
        !left.iter().any(|other| follows(other, import)) || !left.iter().any(|other| follows(import, other))
    }) {
        left.remove(loose);
    }
    let circles: Vec<String> = left
        .iter()
        .map(|Import { folder, from, to }| format!("src/{}: {from} imports {to}", folder.join("/")))
        .collect();
    assert!(circles.is_empty(), "these imports form circles:\n{}", circles.join("\n"));
}
