//! Functions of a few small slots, each stored once, so that equal functions have equal ids.

use rustc_hash::FxHashMap;

/// A function with more rows than this is not looked into.
const MOST_ROWS: usize = 1024;

/// One of the values that pass from a stage to the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Slot {
    pub position: usize,
    pub size: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FunctionId(u32);

/// Those that read earlier slots are less.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Function {
    /// The slots that it truly depends on, the last first.
    support: Vec<Slot>,
    /// The first slot of the support varies fastest.
    values: Vec<u64>,
}

impl Function {
    pub fn support(&self) -> &[Slot] {
        &self.support
    }

    /// The slot that it merely passes on, if it does.
    pub fn passes(&self) -> Option<Slot> {
        match self.support[..] {
            [slot] if self.values.iter().copied().eq(0..slot.size as u64) => Some(slot),
            _ => None,
        }
    }

    /// Its value where every slot is 0.
    pub fn at_zero(&self) -> u64 {
        self.values[0]
    }

    fn at(&self, values: impl DoubleEndedIterator<Item = u64> + ExactSizeIterator) -> u64 {
        let digits = values.zip(&self.support);
        self.values[digits.rfold(0, |row, (value, slot)| row * slot.size + value as usize)]
    }

    fn drop_idle_slots(&mut self) {
        let (mut at, mut stride) = (0, 1);
        while let Some(slot) = self.support.get(at) {
            let blocks = || self.values.chunks(stride * slot.size);
            if blocks().all(|block| block[stride..] == block[..block.len() - stride]) {
                self.values = blocks().flat_map(|b| &b[..stride]).copied().collect();
                self.support.remove(at);
            } else {
                (at, stride) = (at + 1, stride * slot.size);
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Functions {
    all: Vec<Function>,
    ids: FxHashMap<Function, FunctionId>,
}

impl Functions {
    pub fn get(&self, id: FunctionId) -> &Function {
        &self.all[id.0 as usize]
    }

    pub fn constant(&mut self, value: u64) -> FunctionId {
        self.intern(Vec::new(), vec![value])
    }

    /// The value of a constant.
    pub fn value(&self, id: FunctionId) -> Option<u64> {
        let function = self.get(id);
        function.support.is_empty().then(|| function.at_zero())
    }

    pub fn slot(&mut self, slot: Slot) -> FunctionId {
        self.intern(vec![slot], (0..slot.size as u64).collect())
    }

    /// The opposite of a function whose values are 0 and 1.
    pub fn negation(&mut self, id: FunctionId) -> FunctionId {
        let Function { support, values } = self.get(id);
        self.intern(support.clone(), values.iter().map(|bit| bit ^ 1).collect())
    }

    /// `operation` of the operands' values. `None` if that has too many rows.
    pub fn apply(
        &mut self,
        operands: &[FunctionId],
        operation: impl Fn(&[u64]) -> u64,
    ) -> Option<FunctionId> {
        let (support, values) = self.tabulate(operands, operation)?;
        Some(self.intern(support, values))
    }

    /// The function with each slot replaced by the function at its position in `arguments`.
    pub fn compose(&mut self, id: FunctionId, arguments: &[FunctionId]) -> Option<FunctionId> {
        let outer = self.get(id);
        if let Some(slot) = outer.passes() {
            return Some(arguments[slot.position]);
        }
        let operands = Vec::from_iter(outer.support.iter().map(|slot| arguments[slot.position]));
        let (support, values) = self.tabulate(&operands, |row| outer.at(row.iter().copied()))?;
        Some(self.intern(support, values))
    }

    fn tabulate(
        &self,
        operands: &[FunctionId],
        operation: impl Fn(&[u64]) -> u64,
    ) -> Option<(Vec<Slot>, Vec<u64>)> {
        let operands = Vec::from_iter(operands.iter().map(|&id| self.get(id)));
        let mut support = Vec::from_iter(operands.iter().flat_map(|f| &f.support).copied());
        support.sort_unstable_by(|a, b| b.cmp(a));
        support.dedup();
        let mut rows = 1;
        let mut strides = vec![0; support.first().map_or(0, |slot| slot.position + 1)];
        for slot in &support {
            strides[slot.position] = rows;
            rows = Some(rows * slot.size).filter(|&rows| rows <= MOST_ROWS)?;
        }
        let mut arguments = Vec::new();
        let value = |row: usize| {
            let digit = |slot: &Slot| (row / strides[slot.position] % slot.size) as u64;
            arguments.clear();
            arguments.extend(operands.iter().map(|f| f.at(f.support.iter().map(digit))));
            operation(&arguments)
        };
        Some((support, (0..rows).map(value).collect()))
    }

    fn intern(&mut self, support: Vec<Slot>, values: Vec<u64>) -> FunctionId {
        let mut function = Function { support, values };
        function.drop_idle_slots();
        *self.ids.entry(function).or_insert_with_key(|function| {
            self.all.push(function.clone());
            FunctionId(self.all.len() as u32 - 1)
        })
    }
}
