//! Replacement text, with .NET's substitutions: `$1`, `${name}`, `$&`, `` $` ``, `$'`, `$+`, `$_` and `$$`.

use super::Match;
use super::translate::Group;
use crate::prelude::*;

enum Piece<'a> {
    Text(&'a str),
    Group(&'a Group),
    Matched,
    Before,
    After,
    Subject,
}

pub struct Replacement<'a>(Vec<Piece<'a>>);

impl<'a> Replacement<'a> {
    /// A `$` that starts no substitution stands for itself.
    pub fn parse(mut rest: &'a str, groups: &'a [Group]) -> Replacement<'a> {
        let mut pieces = Vec::new();
        while let Some((text, after)) = rest.split_once('$') {
            let (piece, length) = substitution(after, groups).unwrap_or((Piece::Text("$"), 0));
            pieces.extend([Piece::Text(text), piece]);
            rest = &after[length..];
        }
        pieces.push(Piece::Text(rest));
        Replacement(pieces)
    }

    pub fn uses_groups(&self) -> bool {
        self.0.iter().any(|piece| matches!(piece, Piece::Group(_)))
    }

    pub fn write(&self, text: &mut String, subject: &str, found: &Match) -> Result<()> {
        for piece in &self.0 {
            let added = match *piece {
                Piece::Text(text) => text,
                Piece::Group(group) => found.group(group).map_or("", |range| &subject[range]),
                Piece::Matched => &subject[found.whole.clone()],
                Piece::Before => &subject[..found.whole.start],
                Piece::After => &subject[found.whole.end..],
                Piece::Subject => subject,
            };
            check_length(text.len() + added.len())?;
            text.push_str(added);
        }
        Ok(())
    }
}

/// What the text after a `$` stands for, and how much of it that takes.
fn substitution<'a>(text: &str, groups: &'a [Group]) -> Option<(Piece<'a>, usize)> {
    let group = |name: &str| match name.parse::<usize>() {
        Ok(0) => Some(Piece::Matched),
        _ => Group::find(groups, name).map(Piece::Group),
    };
    Some(match text.as_bytes().first()? {
        b'$' => (Piece::Text("$"), 1),
        b'&' => (Piece::Matched, 1),
        b'`' => (Piece::Before, 1),
        b'\'' => (Piece::After, 1),
        b'_' => (Piece::Subject, 1),
        b'+' => (groups.last().map_or(Piece::Matched, Piece::Group), 1),
        b'{' => text.find('}').and_then(|end| Some((group(&text[1..end])?, end + 1)))?,
        _ => {
            let length = text.bytes().take_while(u8::is_ascii_digit).count();
            (group(&text[..length])?, length)
        }
    })
}
