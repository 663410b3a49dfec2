use super::*;

const fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

/// A deadline that is `elapsed` into its wall time.
fn after(elapsed: Duration, walltime: Duration) -> Deadline {
    Deadline { start: Instant::now() - elapsed, limit: Some((walltime, "the wall time")) }
}

#[test]
fn wall_times_are_read_as_slurm_writes_them() {
    for (text, expected) in [("00:00:03", 3), ("48:00:00", 172_800), ("1-02:03:04", 93_784), ("90:30", 5430)]
    {
        assert_eq!(parse_walltime(text), Ok(seconds(expected)));
    }
    let malformed =
        ["", "30", "1-02:03", "00:60:00", "1:2:3:4", "-1:00", "+1:00", "1.5:00", "99999999999:00"];
    for text in malformed.into_iter().chain(["00:00:00", "UNLIMITED"]) {
        assert!(parse_walltime(text).is_err(), "{text}");
    }
}

#[test]
fn the_margin_suits_short_and_long_jobs() {
    assert!(margin(seconds(3), Duration::from_millis(10)) < Duration::from_millis(500));
    assert!((seconds(180)..seconds(600)).contains(&margin(seconds(48 * 3600), seconds(60))));
}

#[test]
fn a_run_stops_when_another_step_would_not_fit() {
    let deadline = after(seconds(100), seconds(1000));
    assert_eq!(deadline.reason(seconds(10)), None);
    assert_eq!(deadline.reason(seconds(900)).unwrap(), "the wall time is nearly up");
}

#[test]
fn the_earlier_limit_holds() {
    let mut deadline = after(seconds(100), seconds(1000));
    deadline.tighten(seconds(5000), "the job");
    assert_eq!(deadline.limit.unwrap().0, seconds(1000));
    deadline.tighten(time_until("1").unwrap(), "the job");
    assert_eq!(deadline.reason(Duration::ZERO).unwrap(), "the job is nearly up");
}

#[test]
fn a_command_that_hangs_is_given_up() {
    assert_eq!(output_within(Command::new("echo").arg("7"), seconds(60)).unwrap(), "7\n");
    let error = output_within(Command::new("sleep").arg("600"), Duration::from_millis(50)).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::TimedOut);
}
