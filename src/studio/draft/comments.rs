//! Keeps the comments of what an edit has removed.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// Each comment, with the offset of its start.
pub(super) fn find(text: &str) -> Vec<(usize, &str)> {
    let comments = Source::new(text).lex().filter(|token| token.kind() == TokenKind::Comment);
    comments
        .map(|token| (token.span().start(), text[token.span().start()..token.span().end()].trim_end()))
        .collect()
}

/// The start of each line that begins with a bracket, and the header that it is.
fn headers(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let brackets = Source::new(text).lex().filter(|token| token.kind() == TokenKind::LeftSquareBracket);
    let starts =
        brackets.map(|token| token.span().start()).filter(|&at| at == 0 || text[..at].ends_with('\n'));
    starts.filter_map(|at| Some((at, &text[at..=at + text[at..].find(']')?])))
}

/// `after`, with each comment that only `before` has at the end of the table that it was in.
/// Those in `own` belonged to a block that is gone, and go with it.
pub(super) fn restore(before: &str, mut after: String, own: &str) -> String {
    let mut lost = find(before);
    for (_, kept) in find(&after).into_iter().chain(find(own)) {
        lost.iter().position(|(_, comment)| *comment == kept).map(|place| lost.remove(place));
    }
    for (offset, comment) in lost {
        let survivor = |(_, header)| headers(&after).find(|(_, other)| *other == header);
        let next = headers(before).filter(|&(at, _)| at > offset).find_map(survivor);
        // Above the blank line that sets the next table and its own comments apart.
        let gap = |(at, _)| {
            let is_lead = |line: &&str| line.trim_start().starts_with('#');
            let lead =
                at - after[..at].split_inclusive('\n').rev().take_while(is_lead).map(str::len).sum::<usize>();
            lead - usize::from(after[..lead].ends_with("\n\n"))
        };
        after.insert_str(next.map_or(after.len(), gap), &format!("{comment}\n"));
    }
    after
}
