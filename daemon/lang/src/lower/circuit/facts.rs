//! What every run that gets here is known to satisfy, from the gates that it has passed.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use terpd_plugin_api::NodeId;

use super::group::Group;
use super::words::terms::{Bounds, TermId};

#[derive(Clone)]
pub enum Fact {
    /// The node has one of these values.
    Values(NodeId, Group),
    Within(TermId, Rc<Bounds>),
}

#[derive(Default)]
pub struct Facts {
    /// Each fact, with the position of the one about the same thing that it makes more exact.
    stack: Vec<(Fact, Option<u32>)>,
    of_nodes: Vec<Option<u32>>,
    of_terms: FxHashMap<TermId, Option<u32>>,
    /// The facts below this position are noted in `consulted` when they are used.
    watched: usize,
    consulted: RefCell<Vec<u32>>,
}

/// What [`Facts::watch`] has set aside.
pub struct Watch(usize, Vec<u32>);

impl Facts {
    /// The values that `root` can have here, if a gate has told.
    #[inline]
    pub fn allowed(&self, root: NodeId) -> Option<&Group> {
        match self.consult((*self.of_nodes.get(root.index())?)?) {
            Fact::Values(_, values) => Some(values),
            Fact::Within(..) => None,
        }
    }

    pub fn bounds(&self, term: TermId) -> Option<&Rc<Bounds>> {
        match self.consult((*self.of_terms.get(&term)?)?) {
            Fact::Within(_, bounds) => Some(bounds),
            Fact::Values(..) => None,
        }
    }

    /// Adds a fact, which must say all that is known of its subject.
    pub fn push(&mut self, fact: Fact) {
        let at = self.stack.len() as u32;
        let earlier = self.latest(&fact).replace(at);
        self.stack.push((fact, earlier));
    }

    pub fn mark(&self) -> usize {
        self.stack.len()
    }

    /// Forgets the facts since `mark`, and gives them to `keep`, the latest first.
    pub fn retract(&mut self, mark: usize, mut keep: impl FnMut(Fact)) {
        while self.stack.len() > mark
            && let Some((fact, earlier)) = self.stack.pop()
        {
            *self.latest(&fact) = earlier;
            keep(fact);
        }
    }

    pub fn imply(&self, fact: &Fact) -> bool {
        match fact {
            Fact::Values(root, values) => self
                .allowed(*root)
                .is_some_and(|now| now.iter().all(|value| values.binary_search(value).is_ok())),
            Fact::Within(term, bounds) => self.bounds(*term).is_some_and(|now| bounds.cover(now)),
        }
    }

    /// Begins to note which of the present facts are used.
    pub fn watch(&mut self) -> Watch {
        let outer = std::mem::replace(&mut self.watched, self.stack.len());
        Watch(outer, self.consulted.take())
    }

    /// The facts that have been used since `watch` began.
    pub fn used(&mut self, Watch(outer, mut earlier): Watch) -> Vec<Fact> {
        let used = self.consulted.take();
        for &at in &used {
            if (at as usize) < outer && !earlier.contains(&at) {
                earlier.push(at);
            }
        }
        (self.watched, self.consulted) = (outer, earlier.into());
        Vec::from_iter(used.iter().map(|&at| self.stack[at as usize].0.clone()))
    }

    #[inline]
    fn consult(&self, at: u32) -> &Fact {
        if (at as usize) < self.watched && !self.consulted.borrow().contains(&at) {
            self.consulted.borrow_mut().push(at);
        }
        &self.stack[at as usize].0
    }

    fn latest(&mut self, fact: &Fact) -> &mut Option<u32> {
        match fact {
            Fact::Values(root, _) => {
                if self.of_nodes.len() <= root.index() {
                    self.of_nodes.resize(2 * root.index() + 1, None);
                }
                &mut self.of_nodes[root.index()]
            }
            Fact::Within(term, _) => self.of_terms.entry(*term).or_default(),
        }
    }
}
