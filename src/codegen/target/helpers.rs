//! The functions that generated code may call. A file gets only those that it asks for.

use std::collections::HashSet;

/// In a library, a line `//= name needs…` starts each helper, and names the others that it calls.
const MARK: &str = "//= ";

pub struct Helpers {
    libraries: Vec<&'static str>,
    wanted: HashSet<&'static str>,
}

struct Helper {
    name: &'static str,
    needs: Vec<&'static str>,
    code: &'static str,
}

impl Helpers {
    pub fn new(libraries: impl Into<Vec<&'static str>>) -> Self {
        Self { libraries: libraries.into(), wanted: HashSet::new() }
    }

    fn all(&self) -> impl Iterator<Item = Helper> {
        let sections = self.libraries.iter().flat_map(|library| library.split(MARK).skip(1));
        sections.filter_map(|section| {
            let (head, code) = section.split_once('\n')?;
            let mut names = head.split_whitespace();
            Some(Helper { name: names.next()?, needs: names.collect(), code: code.trim_end() })
        })
    }

    /// Has the file include the helper, and gives its name back. A name that is no helper's, such
    /// as that of an import, is only remembered.
    pub fn want(&mut self, name: &'static str) -> &'static str {
        if self.wanted.insert(name) {
            let needs = self.all().find(|helper| helper.name == name).map(|helper| helper.needs);
            for need in needs.unwrap_or_default() {
                self.want(need);
            }
        }
        name
    }

    pub fn has(&self, name: &str) -> bool {
        self.all().any(|helper| helper.name == name)
    }

    pub fn is_wanted(&self, name: &str) -> bool {
        self.wanted.contains(name)
    }

    /// Those that are wanted, in the order of the libraries.
    pub fn code(&self) -> Vec<&'static str> {
        self.all().filter(|helper| self.is_wanted(helper.name)).map(|helper| helper.code).collect()
    }
}
