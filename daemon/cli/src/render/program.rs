//! A program, as one line for each Param.

use terpd_engine::Cells;

pub fn render(params: &Cells) -> String {
    let value = serde_json::to_value(params).unwrap_or_default();
    let arrays = value.as_object().into_iter().flatten();
    let lines = arrays.map(|(name, values)| format!("{name} = {values}\n"));
    lines.collect()
}
