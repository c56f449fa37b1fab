//! A table of cases, each of which makes a test of its own from one file.

use std::collections::BTreeSet;

use fsvp_boards::Result;
use fsvp_boards::yaml::Node;

const MOST_CASES: usize = 1000;
const LONGEST_TEXT: usize = 1 << 14;

/// One test of a file.
pub struct Case {
    pub root: Node,
    /// What tells it from the others, if its name does not.
    pub suffix: String,
    /// Its row, if the file has a table.
    pub row: Option<Node>,
}

/// Made one at a time, since each can be as large as the file.
pub fn cases(root: &Node) -> Result<impl Iterator<Item = Result<Case>>> {
    let count = root.get("cases").map(rows).transpose()?.map_or(1, <[_]>::len);
    Ok((0..count).map(|index| nth(root, index)))
}

pub fn nth(root: &Node, index: usize) -> Result<Case> {
    match root.get("cases") {
        Some(table) => case(root, &rows(table)?[index]),
        None => Ok(Case { root: root.clone(), suffix: String::new(), row: None }),
    }
}

fn rows(table: &Node) -> Result<&[Node]> {
    let rows = table.items()?;
    if !(1..=MOST_CASES).contains(&rows.len()) {
        return Err(table
            .problem(format!("a test has 1 to {MOST_CASES} cases"), "write a line like `- { address: 0 }` for each"));
    }
    Ok(rows)
}

fn case(root: &Node, row: &Node) -> Result<Case> {
    let (values, mut used) = (row.entries()?, BTreeSet::new());
    let filled = root.without("cases").map_texts(&mut |text| fill(text, values, &mut used))?;
    // A misspelt name would make several tests of the same one.
    if let Some((name, _)) = values.iter().find(|(name, _)| !used.contains(&name.to_string())) {
        return Err(name.problem(format!("the test does not use `${name}`"), "correct the name here, or remove it"));
    }
    let is_named = root.get("name").and_then(Node::as_text) != filled.get("name").and_then(Node::as_text);
    Ok(Case { root: filled, suffix: if is_named { String::new() } else { format!(" {row}") }, row: Some(row.clone()) })
}

/// What the row has no value for stays, as it may be a sequence's argument or a record's field.
pub fn fill(node: &Node, values: &[(Node, Node)], used: &mut BTreeSet<String>) -> Result<Node> {
    let whole = node.as_text().unwrap_or_default();
    let mut pieces = whole.split('$');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) =
            piece.split_at(piece.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(piece.len()));
        let is_field = whole.len() == 1 + piece.len() && rest.starts_with('.');
        match values.iter().find(|(other, _)| other.as_text() == Some(name) && !is_field) {
            Some((_, value)) => {
                used.insert(name.into());
                if whole.len() == 1 + name.len() {
                    return Ok(value.clone());
                }
                text += &format!("{value}{rest}");
            }
            None => text += &format!("${piece}"),
        }
        if text.len() > LONGEST_TEXT.max(whole.len()) {
            return Err(node.problem("the text is too long with a case's values in it", "shorten them"));
        }
    }
    Ok(if text == whole { node.clone() } else { node.with_text(&text) })
}
