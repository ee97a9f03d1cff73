//! Resolves names to slots: of the running function's frame, or among the globals of a file.

use ruff_python_ast as py;
use rustc_hash::{FxHashMap, FxHashSet};

use super::assigned::Assigned;
use super::uses::{Binding, Globals, Usage, Use};
use super::{FunctionId, Name, Span, Symbol};

#[derive(Default)]
pub struct Scopes {
    pub globals: Globals,
    /// The file whose globals are meant. A snippet has those of the model.
    pub module: u8,
    /// The functions being read, from the outermost.
    frames: Vec<Frame>,
    /// The variables of the comprehensions being read, which hide all others, each with the number
    /// of functions around it.
    hidden: Vec<(Symbol, Name, usize)>,
}

/// The slots of a function. Its fields are those of [`super::Function`].
#[derive(Default)]
pub struct Frame {
    pub slots: usize,
    pub boxed: Vec<u32>,
    pub captures: Vec<(u32, u32)>,
    id: u32,
    locals: FxHashMap<Symbol, u32>,
    declared_global: FxHashSet<Symbol>,
    /// The own slot of each of `captures`, by that in the frame around.
    captured: FxHashMap<u32, u32>,
}

impl Frame {
    fn add_slot(&mut self) -> u32 {
        self.slots += 1;
        self.slots as u32 - 1
    }

    fn capture(&mut self, outer: u32) -> u32 {
        self.captured.get(&outer).copied().unwrap_or_else(|| {
            let own = self.add_slot();
            self.captured.insert(outer, own);
            self.captures.push((outer, own));
            own
        })
    }
}

impl Scopes {
    /// The symbol of a local, a keyword or a hyperparameter: the same in every file.
    pub fn label(&mut self, text: &str) -> Symbol {
        self.globals.symbol(0, text)
    }

    pub fn in_function(&self) -> bool {
        !self.frames.is_empty()
    }

    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// Whether this is a local of a function around the one being read.
    pub fn is_enclosed(&mut self, text: &str) -> bool {
        self.resolve(text).local.is_some()
    }

    pub fn read(&mut self, text: &str, usage: Usage, span: Span) -> Name {
        let name = self.resolve(text);
        if name.local.is_none() {
            let function = self.frames.first().map(|frame| FunctionId(frame.id));
            self.globals.uses.push(Use {
                symbol: name.symbol,
                usage,
                span,
                function,
            });
        }
        name
    }

    pub fn bind(&mut self, text: &str, binding: Binding) -> Name {
        let name = self.resolve(text);
        if name.local.is_none() {
            self.globals.bind(name.symbol, binding);
        }
        name
    }

    /// Keeps the names that a refused statement assigns from being reported as unknown too.
    pub fn excuse(&mut self, statement: &py::Stmt) {
        let mut assigned = Assigned::default();
        assigned.block(std::slice::from_ref(statement));
        for text in assigned.names {
            let symbol = self.resolve(text).symbol;
            self.globals.excused.insert(symbol);
        }
    }

    /// As in Python, a name that a function assigns anywhere is local throughout it.
    pub fn enter_function(&mut self, id: FunctionId, assigned: &Assigned) {
        let mut frame = Frame {
            id: id.0,
            ..Frame::default()
        };
        frame
            .declared_global
            .extend(assigned.globals.iter().map(|text| self.label(text)));
        let outer = FxHashSet::from_iter(assigned.globals.iter().chain(&assigned.nonlocals));
        for (at, text) in assigned.names.iter().enumerate() {
            let symbol = self.label(text);
            if (at < assigned.arguments || !outer.contains(text))
                && !frame.locals.contains_key(&symbol)
            {
                let slot = frame.add_slot();
                frame.locals.insert(symbol, slot);
                self.globals.locals.insert(symbol);
            }
        }
        self.frames.push(frame);
    }

    pub fn leave_function(&mut self) -> Frame {
        let mut frame = self.frames.pop().unwrap_or_default();
        frame.boxed.sort_unstable();
        frame.boxed.dedup();
        frame
    }

    /// Gives the names in a comprehension's `target` slots of their own. Returns how many.
    pub fn hide(&mut self, target: &py::Expr) -> usize {
        let mut assigned = Assigned::default();
        assigned.expression(target);
        for text in &assigned.names {
            let (symbol, name) = (self.label(text), self.temporary(text));
            self.hidden.push((symbol, name, self.frames.len()));
        }
        assigned.names.len()
    }

    pub fn reveal(&mut self, count: usize) {
        self.hidden.truncate(self.hidden.len() - count);
    }

    /// A variable that no name in the source refers to.
    pub fn temporary(&mut self, text: &str) -> Name {
        let local = self.frames.last_mut().map(Frame::add_slot);
        let symbol = match local {
            Some(_) => self.label(text),
            None => self.globals.fresh(text, Binding::Other),
        };
        Name {
            symbol,
            local,
            boxed: false,
        }
    }

    fn resolve(&mut self, text: &str) -> Name {
        let symbol = self.label(text);
        let hidden = self
            .hidden
            .iter()
            .rfind(|hidden| hidden.0 == symbol)
            .copied();
        for depth in (0..=self.frames.len()).rev() {
            let frame = depth.checked_sub(1).map(|at| &self.frames[at]);
            let slot = match (hidden.filter(|hidden| hidden.2 == depth), frame) {
                (Some((_, name, _)), None) => return name,
                (Some((_, name, _)), _) => name.local,
                (None, Some(frame)) => frame.locals.get(&symbol).copied(),
                (None, None) => None,
            };
            if let Some(slot) = slot {
                let local = Some(self.hand_down(slot, depth));
                return Name {
                    symbol,
                    local,
                    boxed: false,
                };
            } else if frame.is_some_and(|frame| frame.declared_global.contains(&symbol)) {
                break;
            }
        }
        let symbol = self.globals.symbol(self.module, text);
        Name {
            symbol,
            local: None,
            boxed: false,
        }
    }

    /// The slot in the innermost function of what is `slot` in the one that is `depth` deep.
    fn hand_down(&mut self, slot: u32, depth: usize) -> u32 {
        if depth < self.frames.len() {
            self.frames[depth - 1].boxed.push(slot);
        }
        self.frames[depth..]
            .iter_mut()
            .fold(slot, |outer, frame| frame.capture(outer))
    }
}
