//! What one example adds to a script.

/// Commands, each on a line of its own.
#[derive(Default)]
pub(crate) struct Commands {
    pub(crate) declarations: String,
    pub(crate) assertions: String,
}

impl Commands {
    pub(crate) fn into_text(self) -> String {
        self.declarations + &self.assertions
    }

    pub(crate) fn declare(&mut self, name: &str, sort: &str) {
        self.declarations += &format!("(declare-fun {name} () {sort})\n");
    }

    pub(crate) fn assert(&mut self, term: &str) {
        self.assertions += &format!("(assert {term})\n");
    }
}
