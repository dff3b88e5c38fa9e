//! A server's status in Prometheus' text format. It holds numbers only, and no text of any user.

use std::fmt::Display;

use hushpath_service::Status;

pub const CONTENT_TYPE: &str = "text/plain; version=0.0.4; charset=utf-8";

#[derive(Default)]
struct Page(String);

pub fn render(status: &Status) -> String {
    let mut page = Page::default();
    page.declare("party_connected", "gauge", "Whether this server is in touch with a party.");
    for party in &status.parties {
        let series = format!("party_connected{{party=\"{}\"}}", party.party);
        page.sample(&series, u8::from(party.connected));
    }
    page.gauge("ready", u8::from(status.ready), "Whether a query would be answered now.");
    page.gauge("revision", status.revision, "The last submission that answers include.");
    if let Some(age) = status.revision_age_seconds {
        page.gauge("revision_age_seconds", age, "How long ago that submission was stored.");
    }
    page.gauge("newest_revision", status.newest_revision, "The last submission that was stored.");
    page.gauge("factorising", u8::from(status.factorising), "Whether a factor is being made.");
    let is_blocked = u8::from(status.obstacle.is_some());
    page.gauge("blocked", is_blocked, "Whether the newest revision cannot take effect.");
    page.gauge("waiting_queries", status.waiting_queries, "Queries that have not started.");
    page.gauge("waiting_submissions", status.waiting_submissions, "Submissions not yet stored.");
    page.gauge("running_queries", status.running_queries, "Queries that are being computed.");
    page.gauge("factors", status.factors, "Factors in memory.");
    page.gauge("warnings", status.warnings.len(), "Warnings in the status.");

    let alarms = &status.alarms;
    page.declare("alarms", "gauge", "Alarms that a party has raised, and that are not cleared.");
    for (party, raised) in alarms.raised.iter().enumerate() {
        page.sample(&format!("alarms{{party=\"{party}\"}}"), raised);
    }
    page.gauge("halted", u8::from(alarms.halted), "Whether alarms have halted a party.");
    page.counter("interruptions", alarms.interruptions, "Times that secret work was broken off.");
    page.counter("disputes", alarms.disputes, "Times that a caller contradicted another server.");

    let totals = &status.totals;
    page.counter("queries", totals.queries, "Queries whose first slice was computed.");
    page.counter("query_seconds", totals.query_seconds, "Time spent computing queries.");
    page.counter("refusals", totals.refusals, "Calls that were refused.");
    page.counter("busy_refusals", totals.busy_refusals, "Calls refused for lack of room.");
    page.counter("dropped", totals.dropped, "Requests whose caller left or whose deadline passed.");
    page.counter("submissions", totals.submissions, "Submissions that were stored.");
    page.counter("factorisations", totals.factorisations, "Factorisations that were completed.");
    page.counter(
        "disconnections",
        totals.disconnections,
        "Times that the servers lost each other.",
    );
    page.0
}

impl Page {
    fn gauge(&mut self, name: &str, value: impl Display, help: &str) {
        self.declare(name, "gauge", help);
        self.sample(name, value);
    }

    fn counter(&mut self, name: &str, value: impl Display, help: &str) {
        let name = format!("{name}_total");
        self.declare(&name, "counter", help);
        self.sample(&name, value);
    }

    fn declare(&mut self, name: &str, kind: &str, help: &str) {
        self.0 += &format!("# HELP hushpath_{name} {help}\n# TYPE hushpath_{name} {kind}\n");
    }

    fn sample(&mut self, series: &str, value: impl Display) {
        self.0 += &format!("hushpath_{series} {value}\n");
    }
}
