//! Simplifies a look-up, given what is known of its arguments.

use super::table::{Table, TableId, advance};

/// How one argument of a table relates to the distinct variables that it is applied to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binding {
    Const(u32),
    /// The variable at this position.
    Direct(usize),
    /// A one-argument table of the variable at this position.
    Through(usize, TableId),
}

/// `table` as a function of variables with these `sizes`, less those that it ignores.
/// Returns the positions of the variables that remain, and the new table.
pub(super) fn rebind(
    table: &Table,
    bindings: &[Binding],
    sizes: &[u32],
    tables: &[Table],
) -> (Vec<usize>, Table) {
    let mut row = vec![0; sizes.len()];
    let entry = |_| {
        let value = table.get(bindings.iter().map(|binding| match *binding {
            Binding::Const(value) => value,
            Binding::Direct(at) => row[at],
            Binding::Through(at, map) => tables[map.index()].values[row[at] as usize],
        }));
        advance(&mut row, sizes);
        value
    };
    let count = sizes.iter().map(|&size| size as usize).product();
    let mut values: Vec<u32> = (0..count).map(entry).collect();

    let mut kept = Vec::new();
    let mut stride = 1;
    for (at, &size) in sizes.iter().enumerate().rev() {
        let block = stride * size as usize;
        if values
            .chunks(block)
            .all(|block| block[stride..] == block[..block.len() - stride])
        {
            values = values
                .chunks(block)
                .flat_map(|block| &block[..stride])
                .copied()
                .collect();
        } else {
            kept.insert(0, at);
            stride = block;
        }
    }
    let shape = kept.iter().map(|&at| sizes[at]).collect();
    (kept, Table::new(shape, values))
}
