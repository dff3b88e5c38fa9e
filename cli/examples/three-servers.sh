#!/usr/bin/env bash
# The whole deployment on loopback: three servers, two owners and a client.
# Fails unless the servers' answer is that of `hushpath solve`. Set HUSHPATH to choose the binary.
set -euo pipefail

if [ -z "${HUSHPATH:-}" ]; then
    root=$(cd "$(dirname "$0")/../.." && pwd)
    cargo build --release --quiet --manifest-path "$root/Cargo.toml" -p hushpath
    HUSHPATH=${CARGO_TARGET_DIR:-$root/target}/release/hushpath
fi
case $HUSHPATH in /*) ;; */*) HUSHPATH=$PWD/$HUSHPATH ;; esac

folder=$(mktemp -d)
servers=()
clean_up() {
    if [ ${#servers[@]} -gt 0 ]; then
        kill "${servers[@]}" 2>/dev/null || true
        wait "${servers[@]}" 2>/dev/null || true
    fi
    rm -rf "$folder"
}
trap clean_up EXIT
trap 'exit 1' INT TERM HUP
cd "$folder"

# The map is public. Each owner knows the minutes on its own roads, and nobody knows them all.
cat > north.csv <<END
from,to,minutes
Depot,Mill,4.5
Depot,Bridge,9
Mill,Bridge,2.5
Mill,Market,12
END
cat > south.csv <<END
from,to,minutes
Bridge,Market,3
Bridge,Quay,inf
Market,Quay,6.5
END
{ cat north.csv; tail -n +2 south.csv; } > everything.csv
cut -d, -f1,2 everything.csv > map.csv

for name in party0 party1 party2 north south courier; do
    "$HUSHPATH" keygen $name
done
"$HUSHPATH" plan map.csv --undirected --max-weight 60 --decimals 1 --closed-roads --output map.plan

configure() {
    cat > hushpath.toml <<END
version = 1

[[holder]]
address = "$1"
certificate = "party0.crt"

[[holder]]
address = "$2"
certificate = "party1.crt"

[dealer]
certificate = "party2.crt"

[[owner]]
name = "north"
certificate = "north.crt"

[[owner]]
name = "south"
certificate = "south.crt"

[[client]]
name = "courier"
certificate = "courier.crt"
may.semirings = ["shortest"]
may.hidden = true
may.requests = 10
may.per_seconds = 60
END
}
shared=(--config hushpath.toml --plan map.plan)

# Starts a server, and waits until its log has a line with the given words.
serve() {
    local party=$1 words=$2
    shift 2
    : > "$party.log"
    "$HUSHPATH" serve "${shared[@]}" --key "$party.key" "$@" 2>> "$party.log" &
    servers+=($!)
    for _ in $(seq 600); do
        if grep -q "$words" "$party.log"; then return; fi
        kill -0 $! 2>/dev/null || break
        sleep 0.1
    done
    cat "$party.log" >&2
    exit 1
}
address_of() { sed -n 's/.*listening on //p' "$1.log"; }

# Real hosts have fixed addresses. Here port 0 lets the system choose, and each is filled in.
configure 127.0.0.1:0 127.0.0.1:0
serve party0 "listening on" --state state0
configure "$(address_of party0)" 127.0.0.1:0
serve party1 "listening on" --state state1
configure "$(address_of party0)" "$(address_of party1)"
serve party2 "connected"

"$HUSHPATH" submit north.csv "${shared[@]}" --key north.key
"$HUSHPATH" submit south.csv "${shared[@]}" --key south.key --wait
"$HUSHPATH" query "${shared[@]}" --key courier.key --source Depot --hide-source > private.csv
cat private.csv

"$HUSHPATH" solve everything.csv --undirected --source Depot > local.csv
diff local.csv private.csv
echo "The three servers' answer is the same as that of solve." >&2
