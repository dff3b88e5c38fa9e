"""Has OSRM match the traces that the benchmark saved: osrm.py EXTRACT FOLDER CAR.LUA [ch|mld]

OSRM's programs must be on the PATH. The seconds are those of the server's processor, on Linux.
"""
import csv
import http.client
import json
import os
import socket
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path

STEPS = {"ch": ["osrm-contract"], "mld": ["osrm-partition", "osrm-customize"]}


def prepare(extract: Path, folder: Path, profile: str, algorithm: str) -> Path:
    link = folder / f"{algorithm}.osm.pbf"
    data = folder / f"{algorithm}.osrm"
    if not link.exists():
        link.symlink_to(extract.resolve())
        subprocess.run(["osrm-extract", "-l", "ERROR", "-p", profile, link], check=True)
        for step in STEPS[algorithm]:
            subprocess.run([step, "-l", "ERROR", data], check=True)
    return data


def start(data: Path, algorithm: str) -> tuple[subprocess.Popen, int]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    flags = f"-l ERROR -i 127.0.0.1 -p {port} -t 1 -a {algorithm} --max-matching-size 100000"
    server = subprocess.Popen(["osrm-routed", data, *flags.split()])
    while server.poll() is None:
        try:
            socket.create_connection(("127.0.0.1", port)).close()
            return server, port
        except OSError:
            time.sleep(0.2)
    sys.exit("osrm-routed ended")


def busy_seconds(server: subprocess.Popen) -> float:
    fields = Path(f"/proc/{server.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def match(port: int, fixes: list[dict], noise_metres: int) -> set[tuple[int, int]]:
    places = ";".join(f"{fix['lon']},{fix['lat']}" for fix in fixes)
    times = ";".join(fix["time"] for fix in fixes)
    radiuses = ";".join([str(noise_metres)] * len(fixes))
    options = f"timestamps={times}&radiuses={radiuses}&annotations=nodes&overview=false&skip_waypoints=true&generate_hints=false"
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request("GET", f"/match/v1/driving/{places}?{options}")
    answer = json.load(connection.getresponse())
    connection.close()
    legs = [leg["annotation"]["nodes"] for matching in answer.get("matchings", []) for leg in matching["legs"]]
    return {(int(a), int(b)) for nodes in legs for a, b in zip(nodes, nodes[1:])}


def measure(server: subprocess.Popen, port: int, traces: Path) -> None:
    vans = defaultdict(list)
    for fix in csv.DictReader(traces.open()):
        vans[fix["vehicle"]].append(fix)
    driven = {(int(a), int(b)) for a, b, _ in csv.reader(traces.with_suffix(".driven").open())}
    before = busy_seconds(server)
    found = set().union(*(match(port, fixes, 15 if "noisy" in traces.stem else 5) for fixes in vans.values()))
    seconds = busy_seconds(server) - before
    count, right = sum(map(len, vans.values())), len(found & driven)
    print(f"{traces.stem}: {count} fixes, {seconds:.2f} s, {count / seconds:.0f} a second; "
          f"{right / len(found):.1%} of rows were driven, {right / len(driven):.1%} of the driving is found", flush=True)


def main(extract: str, folder: str, profile: str, algorithm: str = "ch") -> None:
    server, port = start(prepare(Path(extract), Path(folder), profile, algorithm), algorithm)
    try:
        for traces in sorted(Path(folder).glob("*.csv"), key=lambda path: path.stat().st_size):
            measure(server, port, traces)
    finally:
        server.terminate()
        server.wait()


if __name__ == "__main__":
    main(*sys.argv[1:])
