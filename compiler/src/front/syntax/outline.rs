//! Shows a syntax tree as an indented outline.

use std::fmt::Debug;

const WIDTH: usize = 100;
/// Deeper levels are indented no further, so that the outline of a long chain grows only linearly.
const MAX_INDENT: usize = 40;

/// Lays out the `Debug` form of `tree`. Unlike `{:#?}`, it keeps small nodes on one line and takes linear time.
pub fn outline(tree: &impl Debug) -> String {
    let flat = format!("{tree:?}");
    let mut text = String::new();
    let mut depth = 0;
    let mut copied = 0;
    for (offset, mark) in breaks(&flat) {
        let cut = if mark == Mark::Close { offset } else { offset + 1 };
        let line = flat[copied..cut].trim();
        if !line.is_empty() {
            text.extend([&"  ".repeat(depth.min(MAX_INDENT)), line, "\n"]);
        }
        copied = cut;
        depth = depth + usize::from(mark == Mark::Open) - usize::from(mark == Mark::Close);
    }
    text + flat[copied..].trim() + "\n"
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Open,
    Comma,
    Close,
}

/// The brackets and commas of the groups that are too wide for one line.
fn breaks(flat: &str) -> Vec<(usize, Mark)> {
    let mut marks = Vec::new();
    let mut open_groups = Vec::new();
    let mut quote = None;
    let mut bytes = flat.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        match (quote, byte) {
            (Some(_), b'\\') => drop(bytes.next()),
            (Some(closer), _) => quote = quote.filter(|_| byte != closer),
            (None, b'"' | b'\'') => quote = Some(byte),
            (None, b',') => marks.push((offset, Mark::Comma)),
            (None, b'(' | b'[' | b'{') => {
                open_groups.push(marks.len());
                marks.push((offset, Mark::Open));
            }
            (None, b')' | b']' | b'}') => match open_groups.pop() {
                Some(first) if offset - marks[first].0 <= WIDTH => marks.truncate(first),
                Some(_) => marks.push((offset, Mark::Close)),
                None => {}
            },
            (None, _) => {}
        }
    }
    marks
}

#[cfg(test)]
mod tests {
    use super::outline;

    #[test]
    fn only_wide_groups_are_broken() {
        let long = "(,".repeat(60);
        assert_eq!(outline(&([1, 2], &long)), format!("(\n  [1, 2],\n  \"{long}\"\n)\n"));
    }
}
