//! The libraries' advice, in terms of this command's flags.

use hushpath_formats::{Argument, Explain};
use hushpath_service::{Error, Remedy};

/// A reader's message, with `--header yes` where a program would call `header(true)`.
pub fn in_flags(explained: &impl Explain) -> String {
    explained.message().spelled(|advice| {
        let flag = advice.option.flag();
        match advice.argument {
            Some(Argument::Switch(is_on)) => format!("{flag} {}", if is_on { "yes" } else { "no" }),
            Some(Argument::Name(name)) => format!("{flag} {name}"),
            Some(Argument::FileFormat(format)) => format!("{flag} {format}"),
            Some(Argument::Mark(mark)) => format!("{flag} {mark}"),
            _ => flag.to_owned(),
        }
    })
}

/// A reader's message, for a file that no flag bears on.
pub fn without_flags(explained: &impl Explain) -> String {
    explained.message().without_advice().to_string()
}

/// The service's message, and the flag or command that does what it ends by advising.
pub fn with_flag(error: &Error) -> String {
    match error.remedy() {
        Some(Remedy::OtherAddress) => format!("{error} with --listen"),
        Some(Remedy::StateFolder) => format!("{error} with --state"),
        Some(Remedy::NewKey) => format!("{error} with hushpath keygen"),
        Some(Remedy::SmallerSums) => format!(
            "{error}. Shortest paths fit on any map with a --horizon that is near enough, and means \
             need far fewer bits with --round-means"
        ),
        _ => error.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use hushpath_formats::ReadOptions;

    use super::in_flags;

    fn refusal(name: &str, file: &str) -> String {
        in_flags(&ReadOptions::new().read(name, file.as_bytes()).unwrap_err())
    }

    #[test]
    fn options_and_their_arguments_become_flags() {
        let marks = refusal("a.csv", "from;to;km\n1;2;1,234\n");
        assert!(marks.ends_with("use --decimal-mark point or --decimal-mark comma"), "{marks}");
        let pajek = refusal("a.net", "*Vertices 2\n");
        assert!(pajek.ends_with("read that with --vertex-names label"), "{pajek}");
    }

    #[test]
    fn a_users_text_stays_as_it_is_though_it_looks_like_advice() {
        let text = "see ReadOptions::header(true)";
        let message = refusal(text, &format!("from,to,weight\n1,2,3\n2,3,{text}\n"));
        assert!(message.starts_with(&format!("{text}, line 3: the weight `{text}` ")), "{message}");
        assert!(message.ends_with("with --weight, or use --unweighted"), "{message}");
    }
}
