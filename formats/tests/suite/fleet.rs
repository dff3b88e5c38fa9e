//! Tables of speeds, GPS traces, pairs of places, and areas.

use hushpath_formats::{Fix, ReadOptions, Timestamp, Warning};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::properties::SPLINTERS;
use crate::{options, read};

/// One road of 100 m, from node 1 to node 2.
const ROAD: &str = "<osm><node id='1' lon='0' lat='0'/><node id='2' lon='0.0008983' lat='0'/>\
    <way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='primary'/></way></osm>";
const GPX: &str = "<?xml version='1.0'?><gpx><metadata><time>never</time></metadata><wpt lat='1' lon='1'/>
    <trk><name>A</name><trkseg><trkpt lat='43.5' lon='7.25'><ele>3</ele><time>2026-03-02T08:00:00Z</time></trkpt></trkseg>
    <trkseg><trkpt lon='7.5' lat='43.5'><time>2026-03-02T08:00:10Z</time></trkpt></trkseg></trk>
    <trk><trkseg><trkpt lat='44' lon='-8'><time>2026-03-02T09:00:05+01:00</time></trkpt></trkseg></trk></gpx>";
const TWO_VANS: &str = "0:7.25,43.5 10:7.5,43.5 | 5:-8,44";
const EIGHT_O_CLOCK: f64 = 1_772_438_400.0;

fn said(warnings: &[Warning]) -> String {
    warnings.iter().map(ToString::to_string).collect()
}

/// The road's km/h if it has any, and the warnings.
fn speed(options: ReadOptions, file: &str) -> Result<(Option<f64>, String), String> {
    let reading =
        options.read_speed_table("file", file.as_bytes()).map_err(|error| error.to_string())?;
    let found = read(crate::options(), ROAD).roads().unwrap().travel_times(&reading.content);
    let speed = found.times.first().map(|time| (3600.0 / time.seconds).round() / 10.0);
    Ok((speed, said(&reading.warnings)))
}

fn traces(options: ReadOptions, file: &str) -> Result<(String, String), String> {
    let reading =
        options.read_traces("file", file.as_bytes()).map_err(|error| error.to_string())?;
    let fix = |fix: &Fix| format!("{}:{}", fix.seconds - EIGHT_O_CLOCK, fix.point);
    let trace = |trace: &Vec<Fix>| trace.iter().map(fix).collect::<Vec<_>>().join(" ");
    Ok((reading.content.iter().map(trace).collect::<Vec<_>>().join(" | "), said(&reading.warnings)))
}

#[track_caller]
fn assert_says(said: &str, words: &str) {
    assert!(
        said.contains(words) && said.is_empty() == words.is_empty(),
        "no `{words}` in `{said}`"
    );
}

#[test]
fn speeds_go_by_the_names_and_the_units_of_their_columns() {
    for (file, right, words) in [
        ("from_node,to_node,km/h\n1,2,10", 10.0, ""),
        ("Week 50\n\nto_osm_id;from_osm_id;Speed\n2;1;10,5", 10.5, ""),
        ("von\tnach\tkm/h\n1\t2\t10", 10.0, ""),
        (",u,v,key,speed_kph,length\n0,1.0,2.0,0,10,100", 10.0, ""),
        ("\"from\",\"to\",\"speed\"\n\"1\",1,2e+00,10", 10.0, ""),
        ("# from to speed_mph\n1 2 10", 16.1, ""),
        ("from,to,speed (mi/h)\n1,2,10", 16.1, ""),
        ("from,to,avgSpeedMps\n1,2,10", 36.0, ""),
        ("from,to,speed_ms\n1,2,10", 36.0, ""),
        ("from,to,knots\n1,2,10", 18.5, ""),
        ("from,to,speed\n1,2,10 mph", 16.1, ""),
        ("from,to,speed,unit\n1,2,10,m/s", 36.0, ""),
        ("from,to,seconds\n1,2,36", 10.0, ""),
        ("from,to,travel_time_min\n1,2,0.6", 10.0, ""),
        ("from,to,speed_stddev,speed,n\n1,2,3,10,7", 10.0, ""),
        ("job,from,to,speed\n#4,1,2,10", 10.0, "`speed`"),
        ("Speeds in mph\nfrom,to,speed\n1,2,10", 16.1, "1.609 km/h"),
        ("from,to,speed_limit,observed_speed\n1,2,50,10", 10.0, "`observed_speed`"),
        ("from,to,maxspeed\n1,2,50", 50.0, "`maxspeed`"),
        ("from,to,maxspeed,travel_time\n1,2,50,36", 10.0, "as seconds"),
        ("from,to,hour,avg\n1,2,0,10", 10.0, "`avg`, as km/h"),
        ("from,to,speed,direction\n1,2,10,back", 10.0, "`direction` is not read"),
        ("from,to,speed\n1,2,10,5", 10.0, "decimal comma"),
        ("from,to,speed\n2,1,NA\n1,2,10", 10.0, "1 row(s) have no speed"),
        ("from,to,speed\n1,2,10\n1,2,40", 16.0, "averaged"),
        ("from,to,seconds\n1,2,10\n1,2,62", 10.0, "averaged"),
        ("from,to,speed\n1,2,40\n1,2,0", 20.0, "averaged"),
        ("1,2,10\n1,2,40,,jam; from A to B", 40.0, "the last counts"),
        ("from,to,speed\n1,2,0", 0.0, "closed by a speed of 0"),
        ("1,2,0", 0.0, ""),
        ("from,to,speed,time\n1,2,closed,08:00", 0.0, ""),
    ] {
        let (found, said) = speed(options(), file).unwrap();
        assert_eq!(found, Some(right), "{file}");
        assert!(said.contains(words) && (said.is_empty() || !words.is_empty()), "{file}: {said}");
    }
    let chosen = speed(options().weight("pm_mph"), "from,to,am_mph,pm_mph\n1,2,5,10");
    assert_eq!(chosen, Ok((Some(16.1), String::new())));
    assert_eq!(speed(options().weight("4"), "1,2,5,10"), Ok((Some(10.0), String::new())));
}

#[track_caller]
fn assert_speed(file: &str, right: Option<f64>, words: &str) {
    let (found, said) = speed(options(), file).unwrap();
    assert_eq!(found, right, "{file}");
    assert!(said.contains(words) && said.is_empty() == words.is_empty(), "{file}: {said}");
}

#[test]
fn a_standstill_among_readings_closes_no_road() {
    for (name, cell) in [
        ("time", "08:00"),
        ("observed_at", "2026-03-02T08:00:00Z"),
        ("created_at", "1772438400"),
        ("seen", "2026-03-02"),
        ("seen", "3/2/2026"),
        ("slot", "08:15"),
        ("plate", "AB 123"),
        ("driver", "17"),
        ("hr", "8"),
        ("samples", "0"),
    ] {
        assert_speed(&format!("from,to,speed,{name}\n1,2,0,{cell}"), None, "only readings of 0");
    }
}

#[test]
fn headers_that_a_release_read_by_position_give_the_same_speeds() {
    for (file, words) in [
        ("edge_from,edge_to,speed\n1,2,10", ""),
        ("segment_start,segment_end,speed\n1,2,10", ""),
        ("from_segment,to_segment,speed\n1,2,10", ""),
        ("edge_u,edge_v,speed\n1,2,10", ""),
        ("link_node1,link_node2,speed\n1,2,10", ""),
        ("from,to,speed,speed_source\n1,2,10,probe", ""),
        ("from,to,speed,speed_category\n1,2,10,slow", ""),
        ("from,to,speed,speed_category\n1,2,10,3", "from `speed`"),
        ("from,to,kmh,speed_p85\n1,2,10,30", "from `kmh`"),
        ("from,to,value,rate\n1,2,10,30", "from `value`"),
        ("from,to,truck\n1,2,10", "from `truck`"),
    ] {
        assert_speed(file, Some(10.0), words);
    }
}

#[test]
fn the_ids_of_openstreetmap_go_before_a_providers_own() {
    let file = "year,month,day,hour,utc_timestamp,segment_id,start_junction_id,end_junction_id,\
        osm_way_id,osm_start_node_id,osm_end_node_id,speed_mph_mean,speed_mph_stddev\n\
        2020,1,2,8,2020-01-02T08:00:00.000Z,ab1,cd2,ef3,1,1,2,10,3";
    assert_speed(file, Some(16.1), "");
}

#[test]
fn a_column_of_units_is_known_by_its_cells() {
    for name in ["unit_of_measure", "Einheit", "measure", "jednostka"] {
        assert_speed(&format!("from,to,speed,{name}\n1,2,10,mph"), Some(16.1), "");
    }
    for (name, cell) in [("street", "Triumph"), ("state", "MS"), ("limit_unit", "mph")] {
        assert_speed(&format!("from,to,speed,{name}\n1,2,10,{cell}"), Some(10.0), "");
    }
    assert_speed("from,to,speed,sign\n1,2,10,30 mph", Some(10.0), "as km/h");
    assert_speed("from,to,kmh,original_unit\n1,2,10,mph", Some(10.0), "as km/h");
}

#[test]
fn a_travel_time_of_zero_is_missing() {
    assert_speed("from,to,seconds\n1,2,0", None, "1 row(s) have no speed");
    assert_speed("from,to,seconds\n1,2,0.0\n1,2,36", Some(10.0), "1 row(s) have no speed");
}

#[test]
fn speeds_that_would_have_to_be_guessed_are_refused() {
    for (file, words) in [
        ("from,to,am_mph,pm_mph\n1,2,5,9", "among `am_mph`, `pm_mph`"),
        ("from,to,hour,am_speed,pm_speed\n1,2,8,5,9", "among `am_speed`, `pm_speed`"),
        ("to,from,value,rate\n1,2,50,9", "among `value`, `rate`"),
        ("from,to,speed_source\n1,2,probe", "which column has the speed"),
        ("from,to,length\n1,2,100", "which column has the speed"),
        ("from,to,time\n1,2,8", "which column has the speed"),
        ("from,to,pace (min/km)\n1,2,8", "which column has the speed"),
        ("way_id,node,speed\n1,2,8", "ends of an arc"),
        ("from,to,speed\n1,2,9 furlongs", "a unit"),
        ("from;to;seconds\n1;2;1,234", "thousands"),
        ("from,to,speed_mph\n1,2,400", "line 2: expected a speed"),
        ("speed,from,to\n9,5,1,2", "4 columns"),
    ] {
        assert_says(&speed(options(), file).unwrap_err(), words);
    }
}

#[test]
fn a_file_of_speeds_is_told_from_one_of_weights() {
    let may = |file: &str| options().may_hold_speeds(file.as_bytes());
    assert!(may("1,2,30") && may("u,v,length,speed_kph\n1,2,100,30"));
    assert!(!may("from,to,weight\n1,2,30") && !may("u,v,speed_kph,travel_time\n1,2,30,12"));
    assert!(!may(ROAD) && !may("p sp 2 1\na 1 2 30") && !may(""));
}

#[test]
fn traces_are_read_as_trackers_write_them() {
    let rows = |header: &str, rows: [&str; 3]| format!("{header}\n{}\n", rows.join("\n"));
    for file in [
        GPX.to_owned(),
        rows(
            "vehicle,time,lon,lat",
            ["#1,1772438400,7.25,43.5", "#2,1772438405,-8,44", "#1,1772438410,7.5,43.5"],
        ),
        rows(
            "id,Latitude,Longitude,timestamp_ms,device_id",
            [
                "1,43.5,7.25,1772438400000,a",
                "2,44,-8,1772438405000,b",
                "3,43.5,7.5,1772438410000,a",
            ],
        ),
        rows(
            "Monday\n\nFahrzeug;Datum;Zeit;X;Y",
            [
                "a;02.03.2026;08:00:00;7,25;43,5",
                "b;02.03.2026;08:00:05;−8;44",
                "a;02.03.2026;08:00:10;7,5;43,5",
            ],
        ),
        rows(
            "id\tseen\tgps_lng\tgps_lat",
            [
                "7\t2026-03-02 08:00:00+00\t7.25\t43.5",
                "9\t2026-03-02 08:00:05+00\t-8\t44",
                "7\t2026-03-02 08:00:10+00\t7.5\t43.5",
            ],
        ),
    ] {
        assert_eq!(traces(options(), &file), Ok((TWO_VANS.to_owned(), String::new())), "{file}");
    }
    let bare = "a,1772438400,7.25,43.5\nb,1772438405,-8,44\na,1772438410,7.5,43.5\n";
    let named =
        options().vehicle_column("1").time_column("2").longitude_column("3").latitude_column("4");
    assert_eq!(traces(named, bare).unwrap().0, TWO_VANS);
}

#[test]
fn doubtful_traces_get_a_warning_and_wrong_ones_an_error() {
    for (file, words) in [
        ("time,lon,lat\n1772438400,7,43\n1772438401,,\n1772438402,0,0", "2 fix(es) lack"),
        ("van,time,lon,lat\n,1772438400,7,43", "one vehicle"),
        ("who,time,lon,lat\na,1772438400,7,43", "one vehicle"),
        ("id,time,lon,lat\n1,1772438400,7,43\n2,1772438401,7,43", "one vehicle"),
        ("van,time,lon,lat\na,46083.33,7,43", "too small for a date"),
    ] {
        let (found, said) = traces(options(), file).unwrap();
        assert!(!found.contains('|'));
        assert_says(&said, words);
    }
    for (file, words) in [
        ("time,lon,lat\n03/02/2026 08:00:00,7,43", "line 2: expected a date"),
        ("time,lon,lat\n1.77244E+09,7,43", "all the digits"),
        ("time,x,y\n1772438400,824000,5400000", "WGS 84"),
        ("gps_time,server_time,lon,lat\n1,2,7,43", "ReadOptions::time_column"),
        ("time,lon,lat\n1772438400,7,25,43,5", "5 columns"),
        ("time,lon,lat\n", "no fixes"),
        ("<kml/>", "`gpx`"),
        (&GPX[..300], "XML is broken"),
    ] {
        assert_says(&traces(options(), file).unwrap_err(), words);
    }
}

#[test]
fn a_second_column_of_times_gets_a_warning_and_a_clock_needs_no_colons() {
    let two = "van,timestamp,gps_time,lon,lat\na,1772438418,2026-03-02T08:00:10Z,7,43";
    assert_says(&traces(options(), two).unwrap().1, "from `timestamp`, and not from `gps_time`");
    let right = Ok(("10:7,43".to_owned(), String::new()));
    assert_eq!(traces(options().time_column("gps_time"), two), right);
    for clock in ["080010", "80010", "080010.00"] {
        let file = format!("van,date,time,lon,lat\na,20260302,{clock},7,43");
        assert_eq!(traces(options(), &file), right, "{clock}");
    }
    let counted = traces(options(), "van,date,time,lon,lat\na,20260302,28890,7,43");
    assert_says(&counted.unwrap().1, "too small for a date");
    assert_says(&traces(options(), "van,time,lon,lat\na,080010,7,43").unwrap_err(), "`date`");
}

#[test]
fn a_short_number_is_a_date_or_no_moment() {
    let seconds = |text: &str| text.parse().map(Timestamp::seconds).ok();
    assert_eq!(seconds("20260302"), Some(EIGHT_O_CLOCK - 8.0 * 3600.0));
    assert_eq!(seconds("202603020800"), Some(EIGHT_O_CLOCK));
    for text in
        ["0900", "2026", "0", "9.30", "20261302", "03022026", "202603022500", "260302080000"]
    {
        assert_eq!(seconds(text), None, "{text}");
    }
}

#[test]
fn a_moment_has_many_spellings() {
    for text in [
        "2026-03-02T08:00:00Z",
        "2026-03-02 09:30:00.000 +0130",
        "2026-03-01T23:00-09",
        "20260302T080000Z",
        "20260302080000",
        "20260302080000.0",
        "2026/3/2 8:00:00 AM UTC",
        "2026-03-01 8:00 PM -12:00",
        "1772438400.0",
        "1772438400000000000",
    ] {
        assert_eq!(text.parse().map(Timestamp::seconds), Ok(EIGHT_O_CLOCK), "{text}");
    }
    assert_eq!("2026-03-02T08:00:00,25".parse().map(Timestamp::seconds), Ok(EIGHT_O_CLOCK + 0.25));
    for text in
        ["2026-02-30T08:00", "08:00:00", "2026-03-02 08:00 CET", "2026-03-02T08:61", "-5", "inf"]
    {
        assert!(text.parse::<Timestamp>().is_err(), "{text}");
    }
}

#[test]
fn pairs_of_places_may_have_their_columns_in_any_order() {
    let pairs = |file: &str| {
        let reading = options().read_place_pairs("file", file.as_bytes());
        reading.map_err(|error| error.to_string()).map(|reading| {
            reading.map(|reading| {
                (reading.content[0].1.map(|end| end.degrees()), said(&reading.warnings))
            })
        })
    };
    for (file, words) in [
        ("job,from_lat,from_lon,to_lat,to_lon\n#7,2,1,4,3", ""),
        (
            "dropoff_longitude,pickup_latitude,plate,dropoff_latitude,pickup_longitude\n3,2,X,4,1",
            "",
        ),
        ("Jobs\n\nLat2;Lng2;Lat1;Lng1\n4,0;3;2;1", ""),
        ("startlon,startlat,via_lon,via_lat,endlon,endlat\n1,2,9,9,3,4", ""),
        ("x1,y1,x2,y2\n1,2,3,4", ""),
        ("lat,lon,lat.1,lon.1\n2,1,4,3", "`lon` is taken for the source"),
        ("lon_d,lat_d,lon_a,lat_a\n1,2,3,4", "`lon_d` is taken for the source"),
        ("d_lon,d_lat,o_lon,o_lat\n3,4,1,2", "`o_lon` is taken for the source"),
        ("delivery_start_lon,delivery_start_lat,delivery_end_lon,delivery_end_lat\n1,2,3,4", ""),
        ("pickup_to_lon,pickup_to_lat,pickup_from_lon,pickup_from_lat\n3,4,1,2", ""),
        ("dest_lon,dest_lat,depot_lon,depot_lat\n3,4,1,2", "`depot_lon`"),
    ] {
        let (ends, said) = pairs(file).unwrap().unwrap();
        assert_eq!(ends, [[1.0, 2.0], [3.0, 4.0]], "{file}");
        assert_says(&said, words);
    }
    assert_eq!(pairs("source,target\n1,2"), Ok(None));
    assert_says(&pairs("lon1,lat1,lon2,lat3\n1,2,3,4").unwrap_err(), "call their columns");
    assert_says(&pairs("x1,y1,x2,y2\n1,2,3,\n").unwrap_err(), "line 2: expected a latitude");
}

const AREA: &str = r#"{"type":"FeatureCollection","features":[{"type":"Feature","geometry":null},
    {"type":"Feature","geometry":{"type":"MultiPolygon","coordinates":[[[[-1,-1,0],[1,-1],[0,1],[-1,-1]]]]}}]}"#;

#[test]
fn an_area_is_the_polygons_of_a_geojson_file() {
    let area = |file: &str| {
        options().read_area("file", file.as_bytes()).map_err(|error| error.to_string())
    };
    let map = read(options(), ROAD);
    let arcs = |file: &str| map.roads().unwrap().arcs_within(&area(file).unwrap().unwrap()).len();
    assert_eq!(
        [arcs(&format!("\u{feff}{AREA}")), arcs(&AREA.replace("[0,1]", "[0,-0.5]"))],
        [2, 0]
    );
    assert!(area("from,to\n1,2").unwrap().is_none());
    assert_says(&area(&AREA.replace("MultiPolygon", "Point")).unwrap_err(), "without a polygon");
    assert_says(&area(&AREA.replace("[0,1]", "[5e5,4e6]")).unwrap_err(), "WGS 84");
    assert_says(&area(&AREA[..90]).unwrap_err(), "line ");
}

fn survives(bytes: &[u8]) {
    let by_place = options().weight("4").from_column("2").time_column("1").longitude_column("2");
    for options in [options(), options().header(false), options().header(true), by_place] {
        options.may_hold_speeds(bytes);
        let errors = [
            options.read_speed_table("file", bytes).err(),
            options.read_traces("file", bytes).err(),
            options.read_place_pairs("file", bytes).err(),
            options.read_area("file", bytes).err(),
            options.ends_only(true).read("file", bytes).err(),
        ];
        assert!(errors.iter().flatten().all(|error| !error.to_string().contains(char::is_control)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_damage_makes_a_fleets_reader_panic(edits in vec((any::<Index>(), 0..6usize, select(&SPLINTERS[..])), 0..4)) {
        for file in [
            GPX,
            AREA,
            "1,2,30\n2,1,0,,x\n",
            "Week\n,u,v,speed (mi/h),unit,time\n0,1,2,3.5,mph,08:00\n1,1,2,9 km/h,,08:05\n",
            "from to seconds\n1 2 3,5\n",
            "van;date;time;lon;lat\na;02.03.2026;8:00:00,5 PM +01:00;7,5;43\n",
            "time,x,y\n20260302T080000Z,7,43\n20260302080005,7,43\n",
            "job,from_lat,from_lon,to_lat,to_lon\nA,43.1,7.1,43.2,7.2\n",
        ] {
            let mut bytes = file.as_bytes().to_vec();
            for (place, removed, splinter) in &edits {
                let start = place.index(bytes.len());
                bytes.splice(start..bytes.len().min(start + removed), splinter.bytes());
            }
            survives(&bytes);
        }
    }

    #[test]
    fn no_small_table_makes_a_fleets_reader_panic(
        rows in vec(vec(select(&["", "0", "1", "2", "-1", "1e999", "from", "to", "speed", "seconds", "lon", "lat", "time", "\"1\"", "NA"][..]), 0..6), 0..5),
        separator in select(&[",", " "][..]),
    ) {
        let lines: Vec<String> = rows.iter().map(|cells| cells.join(separator)).collect();
        survives(lines.join("\n").as_bytes());
    }
}
