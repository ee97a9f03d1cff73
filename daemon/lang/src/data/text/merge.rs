//! YAML's merge key: `<<: *other` and `<<: [*first, *second]`.
//!
//! A map's own keys win over merged ones, and an earlier map of a list over a later one.

use rustc_hash::FxHashSet;

use super::node::{MERGE, Node};

/// Does every merge, the innermost first. The error is the path of one that is no map.
pub fn apply(node: &mut Node) -> Result<(), Vec<String>> {
    let within = |step: String, path: Vec<String>| [vec![step], path].concat();
    match node {
        Node::List(items) => {
            for (at, item) in items.iter_mut().enumerate() {
                apply(item).map_err(|path| within(at.to_string(), path))?;
            }
        }
        Node::Map(entries) => {
            for (key, value) in entries.iter_mut() {
                apply(value).map_err(|path| within(key.clone(), path))?;
            }
            let merges = Vec::from_iter(entries.extract_if(.., |(key, _)| key == MERGE));
            let own = entries.len();
            for (key, merge) in merges {
                let mut keys: FxHashSet<_> = entries[..own].iter().map(|e| e.0.clone()).collect();
                for map in into_maps(merge) {
                    let Node::Map(more) = map else {
                        return Err(vec![key]);
                    };
                    entries.extend(more.into_iter().filter(|(key, _)| keys.insert(key.clone())));
                }
            }
        }
        _ => {}
    }
    Ok(())
}

fn into_maps(merge: Node) -> Vec<Node> {
    match merge {
        Node::List(maps) => maps,
        map => vec![map],
    }
}

/// The path, in a tree as it is written, of the value that has `path` once merges are done.
pub fn written_path(root: &Node, path: &[&str]) -> Vec<String> {
    let (mut node, mut written) = (Some(root), Vec::new());
    for step in path {
        node = node.and_then(|node| find(node, step, &mut written));
    }
    written
}

fn find<'a>(node: &'a Node, step: &str, path: &mut Vec<String>) -> Option<&'a Node> {
    let item = || node.as_list()?.get(step.parse::<usize>().ok()?);
    if let Some(own) = node.get(step).or_else(item) {
        path.push(step.into());
        return Some(own);
    }
    let merge = node.get(MERGE)?;
    let maps = merge.as_list().unwrap_or(std::slice::from_ref(merge));
    maps.iter().enumerate().find_map(|(at, map)| {
        let mut steps = vec![MERGE.to_string()];
        steps.extend(merge.as_list().map(|_| at.to_string()));
        let found = find(map, step, &mut steps)?;
        path.append(&mut steps);
        Some(found)
    })
}
