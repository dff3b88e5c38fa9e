//! What a plan and a configuration say, for an operator to read before anything runs.

use hushpath_formats::Fixed;
use serde::Serialize;

use crate::config::{Member, Permissions, Scopes, Standing};
use crate::coverage::Coverage;
use crate::keys::fingerprint;
use crate::{Combine, Config, Error, Identity, Plan};

/// A [`Plan`] in the terms of the flags that made it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PlanSummary {
    /// As [`Plan::fingerprint`] gives it.
    pub fingerprint: String,
    /// How many vertices the map has.
    pub vertices: usize,
    /// How many arcs it has, or edges if it is undirected.
    pub arcs: usize,
    /// Whether each arc is an edge both ways.
    pub undirected: bool,
    /// How many vertices a path may start or end at, but not pass through.
    pub zones: usize,
    /// The bound on one owner's weights, as exact decimal text.
    pub max_weight: String,
    /// The decimals of an owner's weights.
    pub decimals: u32,
    /// The decimals of a weight in an answer.
    pub answer_decimals: u32,
    /// Whether an owner may close an arc.
    pub closed_roads: bool,
    /// `sum`, `mean` or `min`, if an arc may have several owners.
    pub combine: Option<&'static str>,
    /// The most owners of one arc, if there is a limit.
    pub owners: Option<u32>,
    /// The semirings that are served.
    pub semirings: Vec<String>,
    /// Whether routes are served.
    pub routes: bool,
    /// The link that the plan is for.
    pub network: String,
    /// The edges of the map once it is filled in by elimination, which a factor's size follows.
    pub filled_edges: u64,
    /// Whether public weights stand wherever owners give too few.
    pub defaults: bool,
    /// How many owners must give an arc a weight, or close it, for that to count.
    pub quorum: u32,
    /// Whether the servers are kept from learning for which arcs an owner has a value.
    pub secret_coverage: bool,
    /// Whether it has the geometry of roads, from OpenStreetMap.
    pub roads: bool,
    /// All that is further than this is unreachable. It is exact decimal text.
    pub horizon: Option<String>,
    /// Whether each arc's mean is rounded to the owners' decimals.
    pub round_means: bool,
    /// About how many questions one set of weights is to serve.
    pub queries: u64,
    /// Whether a weight of 0 counts as one unit, so that routes share the factor of the distances.
    pub positive_weights: bool,
    /// `passive` or `active`.
    pub security: &'static str,
}

/// One server, owner or client of a [`Config`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MemberSummary {
    /// Its name, or for a server its number and job.
    pub name: String,
    /// `server`, `owner` or `client`.
    pub role: &'static str,
    /// Where it is called, if it is a holder.
    pub address: Option<String>,
    /// Of its certificate, as [`generate_key`](crate::generate_key) gave it.
    pub fingerprint: String,
    /// Of its second certificate, while it changes its key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next_fingerprint: Option<String>,
}

impl Plan {
    /// What the plan declares.
    pub fn summary(&self) -> PlanSummary {
        let rules = self.rules();
        let format = rules.owner_format();
        PlanSummary {
            fingerprint: self.fingerprint(),
            vertices: self.ids().len(),
            arcs: self.arc_count(),
            undirected: self.is_undirected(),
            zones: self.zone_count(),
            max_weight: Fixed::new(format.maximum(), format.decimals()).to_string(),
            decimals: format.decimals(),
            answer_decimals: self.answer_decimals(),
            closed_roads: format.allows_closed_arcs(),
            combine: match rules.combine {
                Combine::Disjoint => None,
                Combine::Sum(_) => Some("sum"),
                Combine::Mean(_) => Some("mean"),
                Combine::Min => Some("min"),
            },
            owners: (rules.combine != Combine::Min).then(|| rules.combine.most_owners()),
            semirings: rules.problems().map(|problem| problem.to_string()).collect(),
            routes: rules.routes,
            network: rules.network.0.to_string(),
            filled_edges: self.filled_edges(),
            defaults: rules.pooling.defaults,
            quorum: rules.pooling.quorum,
            secret_coverage: rules.pooling.secret_coverage,
            roads: self.roads().is_some(),
            horizon: rules
                .scale
                .horizon
                .map(|units| Fixed::new(units, self.answer_decimals()).to_string()),
            round_means: rules.scale.round_means,
            queries: rules.scale.planned_queries(),
            positive_weights: !self.counts_hops(),
            security: if self.protocol().is_active() { "active" } else { "passive" },
        }
    }
}

impl Config {
    /// Everyone who is listed: the three servers, the owners, and then the clients.
    pub fn members(&self) -> Vec<MemberSummary> {
        let summaries = self.members.iter().enumerate().map(|(place, member)| MemberSummary {
            name: member.name.clone(),
            role: match member.standing {
                Standing::Server(_) => "server",
                Standing::Owner(_) => "owner",
                Standing::Client(_) => "client",
            },
            address: self.addresses.get(place).cloned(),
            fingerprint: fingerprint(&member.certificate),
            next_fingerprint: member.next_certificate.as_ref().map(fingerprint),
        });
        summaries.collect()
    }

    /// The member whose key this is, if it is listed.
    pub fn member_with(&self, identity: &Identity) -> Option<MemberSummary> {
        let place = self.members.iter().position(|m| m.has(identity.certificate()))?;
        self.members().into_iter().nth(place)
    }

    /// A sentence on each setting that is valid, but cannot have the effect intended with `plan`.
    pub fn warnings(&self, plan: &Plan) -> Vec<String> {
        let scopes = plan.rules().pooling.secret_coverage.then(|| self.scopes(plan).ok());
        self.warnings_given(plan, scopes.flatten().as_ref())
    }

    /// Does both [`check_arcs`](Self::check_arcs) and [`warnings`](Self::warnings), and reads each
    /// list once.
    ///
    /// # Errors
    /// As for `check_arcs`, and [`Error::Config`] unless it has as many holders as the plan needs.
    pub fn check(&self, plan: &Plan) -> Result<Vec<String>, Error> {
        self.check_holders(plan)?;
        Ok(self.warnings_given(plan, Some(&self.scopes(plan)?)))
    }

    /// `scopes` is `None` if the owners' lists are not at hand.
    pub(crate) fn warnings_given(&self, plan: &Plan, scopes: Option<&Scopes>) -> Vec<String> {
        let mut warnings = scopes.map(|scopes| scopes.warnings.clone()).unwrap_or_default();
        let owners = self.members.iter().filter_map(Member::owner_terms).count();
        let quorum = plan.rules().pooling.quorum;
        if owners == 0 {
            warnings.push("no owner is listed, so nobody can submit weights".to_owned());
        } else if owners < quorum as usize {
            warnings.push(format!(
                "{owners} owner(s) are listed and the quorum is {quorum}, so no submitted weight counts"
            ));
        }
        let scopes = scopes.filter(|_| plan.rules().pooling.secret_coverage);
        if let Some(arcs @ 1..) = scopes.map(|scopes| self.contested_arcs(plan, scopes)) {
            warnings.push(format!(
                "{arcs} arc(s) are open to more owners than the plan combines; under secret coverage \
                 those who submit first keep the others out, so narrow the owners' arcs, or make a \
                 plan for more owners"
            ));
        }
        for member in &self.members {
            if let Standing::Client(may) = &member.standing {
                let futile = futile_permissions(may, plan).into_iter();
                warnings.extend(futile.map(|warning| format!("{member} {warning}")));
            }
        }
        warnings
    }

    fn contested_arcs(&self, plan: &Plan, scopes: &Scopes) -> usize {
        let owners = self.members.iter().filter(|member| member.owner_terms().is_some());
        let all = Coverage::all(plan.arc_count());
        let lists: Vec<_> = owners.map(|owner| scopes.restrict(&owner.name, &all)).collect();
        Coverage::crowded(plan, &Coverage::owners(plan.arc_count(), &lists))
    }
}

fn futile_permissions(may: &Permissions, plan: &Plan) -> Vec<String> {
    let mut warnings = Vec::new();
    let has_no_values = may.values == Some(0) || may.values_per_request == Some(0);
    if may.requests == 0 || has_no_values || may.semirings.is_empty() && !may.routes {
        warnings.push("may ask nothing; grant a semiring or routes, and limits above 0".to_owned());
    }
    let unserved = may.semirings.iter().filter(|problem| !plan.rules().serves(problem.0));
    let mut unserved: Vec<_> = unserved.map(|problem| problem.0.to_string()).collect();
    if may.routes && !plan.rules().routes {
        unserved.push("routes".to_owned());
    }
    if !unserved.is_empty() {
        let unserved = unserved.join(", ");
        warnings.push(format!("may ask for what the plan does not serve: {unserved}"));
    }
    for (key, ids) in [("sources", &may.sources), ("targets", &may.targets)] {
        let mut unknown = ids.iter().flatten().filter(|id| plan.ids().index_of(id).is_none());
        if let Some(first) = unknown.next() {
            let count = 1 + unknown.count();
            // Quoting it this way shows a no-break space, and keeps a line break out of the log.
            warnings.push(format!(
                "has {count} id(s) in may.{key} that the plan lacks, such as {first:?}; spell them \
                 as the map does"
            ));
        }
    }
    warnings
}
