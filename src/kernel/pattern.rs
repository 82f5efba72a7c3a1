//! The patterns that pick listeners' properties, quantiles and streams.

/// Whether `path` fits `pattern`, in which `*` stands for any text.
pub(crate) fn matches(pattern: &str, path: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else { return pattern == path };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = path.strip_prefix(head).and_then(|path| path.strip_suffix(tail));
    between
        .and_then(|text| middle.split('*').try_fold(text, |text, part| Some(text.split_once(part)?.1)))
        .is_some()
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_star_stands_for_any_text() {
        for pattern in ["a.b.c", "*", "*.c", "a.*", "a*b*c", "a.b.c*", "*b*", "a**c"] {
            assert!(matches(pattern, "a.b.c"), "{pattern}");
        }
        for pattern in ["a.b", "b.c", "*.b", "a.b.c*c", "*c*b*", ""] {
            assert!(!matches(pattern, "a.b.c"), "{pattern}");
        }
    }
}
