//! Typesets the formulas in a statement as MathML.
//!
//! A statement is plain Unicode, such as `ỹᵢ(k) ≥ n^(−nb) for every k`, because the terminal and the
//! JSON show it too. A LaTeX converter would need a second copy of each, which could drift.

use crate::svg::markup;

const FUNCTIONS: [&str; 6] = ["ln", "log", "exp", "min", "max", "diag"];
/// Each character that is written low or high, and what it stands for.
const SUBSCRIPTS: (&str, &str) = ("₀₁₂₃₄₅₆₇₈₉₊₋ₐᵢⱼₖₙₚₛₜᵤ", "0123456789+−aijknpstu");
const SUPERSCRIPTS: (&str, &str) = ("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵀᵏⁿᵐ*", "0123456789+−Tknm∗");
const RELATIONS: &str = "=≤≥<>→∈≠";
const OPERATORS: &str = "+−·×";

/// `statement` as HTML, with its formulas in `<math>`.
pub(super) fn typeset(statement: &str) -> String {
    let mut html = Vec::new();
    let mut rest = &statement.split(' ').collect::<Vec<_>>()[..];
    while let Some(first) = rest.first() {
        let (words, after) = rest.split_at(formula_length(rest).max(1));
        html.push(if formula_length(rest) == 0 { markup(first) } else { formula(&words.join(" ")) });
        rest = after;
    }
    html.join(" ")
}

const PUNCTUATION: [char; 4] = [',', '.', ';', ':'];

fn is_english(word: &str) -> bool {
    let bare = word.trim_matches(['(', ')', ',', '.', ';', ':']);
    let is_spelled = bare.chars().all(|c| c.is_ascii_alphanumeric() || "-'öé".contains(c));
    is_spelled
        && bare.len() > 1
        && bare.contains(char::is_alphabetic)
        && bare != "nb"
        && !FUNCTIONS.contains(&bare)
}

/// Whether a word is a formula only beside one: a number, a label such as `1(c)`, or the article.
fn is_neutral(word: &str) -> bool {
    let bare = word.trim_end_matches(PUNCTUATION);
    let after_number = bare.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    matches!(after_number.as_bytes(), [] | [b')'] | [b'(', b'a'..=b'e', b')']) || matches!(bare, "a" | "A")
}

/// How many of the first words make one formula. It ends at English, or at punctuation outside brackets.
fn formula_length(words: &[&str]) -> usize {
    let joins = |word: &&str| word.starts_with(|c| RELATIONS.contains(c) || OPERATORS.contains(c));
    if is_neutral(words[0]) && !words.get(1).is_some_and(joins) {
        return 0;
    }
    let (mut length, mut depth) = (0, 0);
    for word in words.iter().take_while(|word| !is_english(word)) {
        length += 1;
        depth += word.chars().map(nesting).sum::<i32>();
        if depth <= 0 && word.ends_with(PUNCTUATION) {
            break;
        }
    }
    length
}

fn nesting(c: char) -> i32 {
    i32::from("([{⌊⌈⟨".contains(c)) - i32::from(")]}⌋⌉⟩".contains(c))
}

/// Browsers do not wrap a `<math>`, so each relation and each outer `+` starts a new one.
fn formula(text: &str) -> String {
    let body = text.trim_end_matches(PUNCTUATION);
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, c) in body.char_indices() {
        depth += nesting(c);
        if depth == 0 && (RELATIONS.contains(c) || c == '+') && body[..at].ends_with(' ') {
            parts.push(&body[start..at]);
            start = at;
        }
    }
    parts.push(&body[start..]);
    let parts: Vec<_> = parts.iter().map(|part| format!("<math>{}</math>", row(part))).collect();
    parts.join("<wbr>") + &text[body.len()..]
}

fn row(mut text: &str) -> String {
    let (mut html, mut follows_operand) = (String::new(), false);
    while let Some(first) = text.trim_start().chars().next() {
        text = text.trim_start();
        let base = atom(&mut text, follows_operand);
        follows_operand = nesting(first) <= 0 && !RELATIONS.contains(first) && !OPERATORS.contains(first);
        let below = script(&mut text, '_', SUBSCRIPTS);
        html += &match (below, script(&mut text, '^', SUPERSCRIPTS)) {
            (None, None) => base,
            (Some(below), None) => format!("<msub>{base}{below}</msub>"),
            (None, Some(above)) => format!("<msup>{base}{above}</msup>"),
            (Some(below), Some(above)) => format!("<msubsup>{base}{below}{above}</msubsup>"),
        };
    }
    format!("<mrow>{html}</mrow>")
}

/// Takes one symbol, number, function or root from a text that is not empty.
fn atom(text: &mut &str, follows_operand: bool) -> String {
    if let Some(name) = FUNCTIONS.iter().find(|name| text.starts_with(**name)) {
        *text = &text[name.len()..];
        return format!("<mo lspace=\"0.17em\" rspace=\"0.17em\">{name}</mo>");
    }
    if text.starts_with(|c: char| c.is_ascii_digit()) {
        return format!("<mn>{}</mn>", take_while(text, |_, c| c.is_ascii_digit() || c == '.'));
    }
    let symbol = take_while(text, |at, c| at == 0 || ('\u{300}'..='\u{36f}').contains(&c));
    let first = symbol.chars().next().unwrap_or(' ');
    match first {
        '√' => format!("<msqrt>{}</msqrt>", row(argument(text))),
        'Σ' => "<mo lspace=\"0.1em\" rspace=\"0.1em\">∑</mo>".to_owned(),
        ',' => "<mo>,</mo>".to_owned(),
        _ if first.is_numeric() => format!("<mn>{symbol}</mn>"),
        _ if first.is_alphabetic() => format!("<mi>{symbol}</mi>"),
        _ if RELATIONS.contains(first) || first == '+' || (OPERATORS.contains(first) && follows_operand) => {
            format!("<mo form=\"infix\">{}</mo>", markup(symbol))
        }
        _ => format!("<mo stretchy=\"false\" lspace=\"0\" rspace=\"0\">{}</mo>", markup(symbol)),
    }
}

/// Takes a script that `marker` introduces, or one that is written in its own characters.
fn script(text: &mut &str, marker: char, (written, meant): (&str, &str)) -> Option<String> {
    if let Some(rest) = text.strip_prefix(marker) {
        *text = rest;
        return Some(row(argument(text)));
    }
    let plain = |c: char| written.chars().zip(meant.chars()).find(|pair| pair.0 == c).map(|pair| pair.1);
    let script: String = take_while(text, |_, c| written.contains(c)).chars().filter_map(plain).collect();
    (!script.is_empty()).then(|| row(&script))
}

/// Takes what a script or a root applies to: a bracket's inside, or else a signed word or number.
fn argument<'a>(text: &mut &'a str) -> &'a str {
    if let Some(rest) = text.strip_prefix('−').filter(|rest| rest.starts_with('(')) {
        let whole = std::mem::replace(text, rest);
        argument(text);
        return &whole[..whole.len() - text.len()];
    }
    if !text.starts_with('(') {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || ('α'..='ω').contains(&c);
        return take_while(text, |at, c| is_plain(c) || (at == 0 && c == '−'));
    }
    let mut depth = 0;
    let open = take_while(text, |_, c| {
        depth += nesting(c);
        depth > 0
    });
    *text = text.strip_prefix(')').unwrap_or(text);
    &open[1..]
}

/// Takes characters while `keep` accepts their offset and themselves.
fn take_while<'a>(text: &mut &'a str, mut keep: impl FnMut(usize, char) -> bool) -> &'a str {
    let end = text.char_indices().find(|&(at, c)| !keep(at, c)).map_or(text.len(), |(at, _)| at);
    let (taken, rest) = text.split_at(end);
    *text = rest;
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text of some HTML, with `$` around formulas and the scripts' elements kept.
    fn outline(html: &str) -> String {
        let piece = |piece: &str| match piece.split_once('>') {
            Some(("math" | "/math", text)) => format!("${text}"),
            Some((tag, text)) if tag.trim_start_matches('/').starts_with("ms") => format!("<{tag}>{text}"),
            Some((_, text)) => text.to_owned(),
            None => piece.to_owned(),
        };
        html.split('<').map(piece).collect::<String>().replace("$$", "")
    }

    #[test]
    fn formulas_are_told_from_english() {
        assert_eq!(
            outline(&typeset(
                "By Lemma 1(c), there is a c₀ with 0.5 ≤ d² for l-spread k, (a) as in (t(k), b]."
            )),
            "By Lemma 1(c), there is a $<msub>c0</msub>$ with $0.5≤<msup>d2</msup>$ for l-spread $k$, (a) as in $(t(k),b]$."
        );
    }

    #[test]
    fn scripts_and_roots_take_their_whole_argument() {
        assert_eq!(
            outline(&typeset("c_ε n^(1/(nb))/√k ỹᵢ^−2")),
            "$<msub>cε</msub><msup>n1/(nb)</msup>/<msqrt>k</msqrt><msubsup>ỹi−2</msubsup>$"
        );
    }

    #[test]
    fn no_statement_keeps_a_script_as_plain_text() {
        for statement in asyspa_claims::statements() {
            for part in [statement.hypotheses, statement.printed, statement.repaired] {
                let html = typeset(part);
                let is_script = |c| {
                    "^_".contains(c) || ('\u{1d2c}'..='\u{1d6a}').contains(&c) || ('⁰'..='ₜ').contains(&c)
                };
                assert!(!html.contains(is_script), "{part}: {}", outline(&html));
            }
        }
    }
}
