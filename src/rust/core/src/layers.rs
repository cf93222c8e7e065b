//! Reads the sources, to keep the imports of both crates pointing one way.

use std::collections::BTreeMap;
use std::fs::{read_dir, read_to_string};
use std::path::{Path, PathBuf};

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> {
    read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn source(path: &Path) -> String {
    read_to_string(path).unwrap_or_else(|_| entries(path).map(|inner| source(&inner)).collect())
}

/// For each top-level module of a crate, the other ones that it names after `crate::`.
fn imports(folder: &str) -> BTreeMap<String, Vec<String>> {
    let name = |path: &Path| path.file_stem().unwrap().to_string_lossy().into_owned();
    let mut paths: Vec<_> = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).collect();
    paths.retain(|path| !["lib", "layers", "testing"].contains(&name(path).as_str()));
    let imported_by = |path: &PathBuf| {
        let (text, mut words) = (source(path), Vec::new());
        for rest in text.split("crate::").skip(1) {
            let end = rest.find(if rest.starts_with('{') { &['}'][..] } else { &[':', ';'] });
            words.extend(rest[..end.unwrap()].split(|c: char| !c.is_alphanumeric() && c != '_'));
        }
        let others = paths.iter().filter(|&other| other != path).map(|other| name(other));
        (name(path), others.filter(|other| words.contains(&other.as_str())).collect())
    };
    paths.iter().map(imported_by).collect()
}

#[test]
fn each_core_module_imports_only_from_the_rows_below_it() {
    let rows = include_str!("lib.rs").lines().filter(|line| line.starts_with("//! - "));
    let row_of = |module: &str| {
        let row = rows.clone().position(|row| row.contains(&format!("`{module}`")));
        row.unwrap_or_else(|| panic!("lib.rs gives `{module}` no row"))
    };
    for (module, imported) in imports("src") {
        let own_row = row_of(&module);
        for other in imported {
            assert!(row_of(&other) > own_row, "`{module}` must not import `{other}`");
        }
    }
}

#[test]
fn the_bindings_have_no_cycle_of_imports() {
    let mut left = imports("../bindings/src");
    while !left.is_empty() {
        let before = left.clone();
        left.retain(|_, imported| imported.iter().any(|other| before.contains_key(other)));
        assert!(left.len() < before.len(), "there is a cycle among {left:?}");
    }
}
