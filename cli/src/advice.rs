//! The libraries' advice, in terms of this command's flags.

use std::fmt::Display;

use hushpath_service::{Error, FileFault};

const OPTION: &str = " ReadOptions::";

/// A reader's message, with `--header yes` where it has `ReadOptions::header(true)`.
pub fn in_flags(message: impl Display) -> String {
    // The space keeps quoted text as it is, and is there even if the message opens with an option.
    let message = format!(" {message}");
    let mut pieces = message.split(OPTION);
    let mut restated = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_in_name = |letter: char| letter.is_ascii_lowercase() || letter == '_';
        let mut rest = piece.trim_start_matches(is_in_name);
        let method = &piece[..piece.len() - rest.len()];
        restated += &format!(" --{}", method.replace('_', "-"));
        if let Some((argument, after)) =
            rest.strip_prefix('(').and_then(|rest| rest.split_once(')'))
        {
            restated += &format!(" {}", value_of(argument));
            rest = after;
        }
        restated += rest;
    }
    restated.split_off(1)
}

fn value_of(argument: &str) -> String {
    match argument {
        "true" => "yes".to_owned(),
        "false" => "no".to_owned(),
        "AdjacencyList" => "adjlist".to_owned(),
        other => other.trim_matches('"').to_ascii_lowercase(),
    }
}

/// The service's message, which ends in its advice, and the flag or command that follows it.
pub fn with_flag(error: &Error) -> String {
    match error {
        Error::Listen { .. } => format!("{error} with --listen"),
        Error::NoState(_) => format!("{error} with --state"),
        Error::File { cause: FileFault::Identity(_), .. } => {
            format!("{error} with hushpath keygen")
        }
        _ => error.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::in_flags;

    #[test]
    fn options_and_their_arguments_become_flags() {
        let advice = "use ReadOptions::header(true), ReadOptions::from_column(\"2\") or \
                      ReadOptions::format(AdjacencyList); ReadOptions::max_weight (a bound)";
        let flags = "use --header yes, --from-column 2 or --format adjlist; --max-weight (a bound)";
        assert_eq!(in_flags(advice), flags);
        assert_eq!(
            in_flags("the column `ReadOptions::weight`"),
            "the column `ReadOptions::weight`"
        );
    }
}
