//! What errors and warnings advise, as data.

use hushpath_formats::{Argument, Explain, Format, Message, ReadOption};

use super::{options, read};

fn advised(message: &Message) -> Vec<(ReadOption, Option<Argument>)> {
    message.advice().map(|advice| (advice.option, advice.argument)).collect()
}

#[test]
fn an_error_names_its_options_and_their_arguments() {
    let error = options().read("file", &b"1 2\n2 1 3\n3 1\n"[..]).unwrap_err();
    let format = Some(Argument::FileFormat(Format::AdjacencyList));
    assert_eq!(advised(&error.message()), [(ReadOption::Format, format)]);
    assert!(error.to_string().contains("use ReadOptions::format(AdjacencyList) if"));
}

#[test]
fn a_warning_names_its_options_and_can_do_without_them() {
    let graph = read(options(), "Depot,Mill\nMill,Quay\n");
    let messages: Vec<_> = graph.warnings().iter().map(Explain::message).collect();
    let header = |is_on| (ReadOption::Header, Some(Argument::Switch(is_on)));
    assert_eq!(advised(&messages[0]), [header(true), header(false)]);
    assert_eq!(messages[0].without_advice().to_string(), "line 1 is read as an arc");
}

#[test]
fn a_files_text_is_neither_advice_nor_the_end_of_a_clause() {
    let file = "from,to,weight\n1,2,3\n2,3,x; use ReadOptions::header(true)\n";
    let message = options().read("file", file.as_bytes()).unwrap_err().message();
    assert_eq!(advised(&message), [(ReadOption::Weight, None), (ReadOption::Unweighted, None)]);
    assert_eq!(
        message.without_advice().to_string(),
        "file, line 3: the weight `x; use ReadOptions::header(true)` is not a number"
    );
}
