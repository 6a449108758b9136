//! How compiled programs fit what they start in: descriptors, address space, shared input and signals.

use std::fs;
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::machines;
use crate::sandbox::{HELLO, Sandbox};

const ENDING_SIGNALS: [i32; 3] = [1, 2, 15];

/// Its line stays in the buffer, since making a file flushes nothing.
const WAITS_WITH_OUTPUT: &str = r#"
    import "os"
    print("kept")
    os.WriteFile("ready", nil, 0o644)
    for {}"#;

/// Prints more than a pipe holds, and less than a pipe and the buffer do together.
const FILLS_A_PIPE: &str = r#"
    import "time"
    for number := 10_000; number < 30_000; number++ { print(number) }
    time.Sleep(time.Hour)"#;

fn built(program: &str, options: &str) -> Sandbox {
    let sandbox = Sandbox::with_main(program);
    sandbox.shell(&format!("oric build {options} main.ori -o app")).succeeds();
    sandbox
}

/// Builds the program in each way that can be run, and gives the command that runs it.
fn each_build(program: &str, test: impl Fn(&Sandbox, &str)) {
    for options in ["", "-O0 --check-memory"] {
        test(&built(program, options), "./app");
    }
    let emulator = machines::emulator();
    if machines::can_use(&emulator) {
        test(
            &built(program, &format!("--target {}", machines::foreign_target())),
            &format!("{emulator} ./app"),
        );
    }
}

/// The limit only ends a test that hangs.
fn wait_until(mut holds: impl FnMut() -> bool) {
    let came = (0..12_000).any(|_| {
        sleep(Duration::from_millis(5));
        holds()
    });
    assert!(came, "the program never got there");
}

/// A program whose output is a pipe. It is killed if its test fails.
struct Running<'a> {
    sandbox: &'a Sandbox,
    child: Child,
}

impl Running<'_> {
    /// `command` may start with options of `env`.
    fn start<'a>(sandbox: &'a Sandbox, command: &str) -> Running<'a> {
        _ = fs::remove_file(sandbox.path("ready"));
        let mut env = sandbox.command("env");
        env.arg("--default-signal").args(command.split(' ')).stdout(Stdio::piped());
        Running { sandbox, child: env.spawn().unwrap() }
    }

    fn wait_until_ready(&self) {
        wait_until(|| self.sandbox.path("ready").exists());
    }

    /// Reads a little first, so that the write that blocks is partly done.
    fn wait_until_blocked(&mut self) -> String {
        let mut start = vec![0; 10_000];
        self.child.stdout.as_mut().unwrap().read_exact(&mut start).unwrap();
        let status = format!("/proc/{}/stat", self.child.id());
        wait_until(|| fs::read_to_string(&status).unwrap().contains(") S "));
        String::from_utf8(start).unwrap()
    }

    fn send(&self, signals: &[i32]) {
        let commands = signals.iter().map(|signal| format!("kill -{signal} {}; ", self.child.id()));
        self.sandbox.shell(&commands.collect::<String>()).succeeds();
    }

    fn fatal_signal(&mut self) -> Option<i32> {
        wait_until(|| self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap().signal()
    }

    fn rest_of_output(&mut self) -> String {
        std::io::read_to_string(self.child.stdout.take().unwrap()).unwrap()
    }

    #[track_caller]
    fn ends_with(&mut self, signal: i32, output: &str) {
        assert_eq!(self.fatal_signal(), Some(signal));
        assert_eq!(self.rest_of_output(), output);
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn no_file_takes_the_place_of_a_closed_standard_descriptor() {
    let program = r#"
        import ("fmt"; "os"; "os/exec")
        func main() {
            file, _ := os.Create("data")
            reader, _, _ := os.Pipe()
            _, readError := os.Stdin.Read(make([]byte, 1))
            _, writeError := os.Stderr.WriteString("complaint")
            child := exec.Command("true")
            child.Stdin, child.Stdout, child.Stderr = os.Stdin, os.Stdout, os.Stderr
            fmt.Fprintln(file, file.Fd() > 2, reader.Fd() > 2, child.Run())
            fmt.Fprintf(file, "%v\n%v\n", readError, writeError)
            print("message")
        }"#;
    each_build(program, |sandbox, app| {
        assert_eq!(
            sandbox.shell(&format!("{app} <&- >&- 2>&-; echo $?; cat data")).succeeds(),
            "1\ntrue true <nil>\nread /dev/stdin: bad file descriptor\nwrite /dev/stderr: bad file descriptor\n"
        );
    });
}

#[test]
fn nor_does_a_file_that_c_opens() {
    if machines::can_use("cc") {
        let program = r#"
            extern func creat(path *byte, mode int32) int32
            path := []byte("data\x00")
            creat(&path[0], 0o644)
            panic("message")"#;
        assert_eq!(built(program, "").shell("./app 2>&-; echo $?; cat data").succeeds(), "2\n");
    }
}

#[test]
fn nothing_but_the_heap_is_counted_in_a_small_address_space() {
    let program = r#"
        import "os"
        type pair struct { left, right *int }
        var kept []string
        func depth(p *pair, n int) int {
            if n == 0 { return *p.left }
            local := n
            inner := pair{p.right, &local}
            return depth(&inner, n-1) + 1
        }
        func main() {
            kept = append(kept, os.Args[1], os.Getenv("WORD"))
            one := len(kept)
            print(kept, depth(&pair{&one, &one}, 1000))
        }"#;
    if !machines::can_use("qemu-aarch64") {
        return;
    }
    for options in ["", "--check-memory", "-O0"] {
        let sandbox = built(program, &format!("--target aarch64-linux {options}"));
        // The emulator hands out addresses downwards from the size that it is given.
        for size in ["0x1060000000", "0x2060000000", "0x8000000000"] {
            let outcome = sandbox.shell(&format!("WORD=b qemu-aarch64 -R {size} ./app a"));
            assert_eq!(outcome.succeeds(), "[a b] 1002\n", "{size} {options}");
        }
    }
}

#[test]
fn the_stack_takes_nothing_from_the_limit_on_data() {
    let program = r#"
        func depth(n int) int {
            if n == 0 { return 0 }
            return depth(n-1)%7 + 1
        }
        var block = make([]byte, 100 << 20)
        print(len(block) >> 20, depth(1_000_000))"#;
    for limit in [131_072, 140_000] {
        assert_eq!(built(program, "").shell(&format!("ulimit -d {limit}; ./app")).succeeds(), "100 1\n");
    }
}

#[test]
fn a_child_starts_without_a_copy_of_the_heap() {
    // A copy would make each page fault again when it is next written.
    let program = r#"
        import ("os"; "os/exec"; "strconv"; "strings")
        extern func prctl(option int32, a int, b int, c int, d int) int32
        func faults() int {
            status, _ := os.ReadFile("/proc/self/stat")
            count, _ := strconv.Atoi(strings.Fields(string(status))[9])
            return count
        }
        const noHugePages, pageSize, pages = 41, 64 << 10, 1000
        prctl(noHugePages, 1, 0, 0, 0)
        block := make([]byte, pages*pageSize)
        for page := range pages { block[page*pageSize]++ }
        print(exec.Command("true").Run())
        before := faults()
        for page := range pages { block[page*pageSize]++ }
        print(faults()-before < pages/2)"#;
    if machines::can_use("cc") {
        assert_eq!(built(program, "").shell("./app").succeeds(), "<nil>\ntrue\n");
    }
}

#[test]
fn a_child_has_the_signals_that_the_program_started_with() {
    let program = r#"
        import ("os"; "os/exec"; "os/signal")
        signal.Watch(os.Terminate)
        child := exec.Command("grep", "^Sig[BI]", "/proc/self/status")
        child.Stdout = os.Stdout
        child.Run()"#;
    let env = "env --default-signal --ignore-signal=HUP --block-signal=USR1";
    let sandbox = built(program, "");
    let expected = sandbox.shell(&format!("{env} grep '^Sig[BI]' /proc/self/status")).succeeds();
    assert_eq!(sandbox.shell(&format!("{env} ./app")).succeeds(), expected);
}

#[test]
fn a_small_read_leaves_the_rest_of_the_input() {
    let program = "import \"os\"\nstart := make([]byte, 3)\nos.Stdin.Read(start)\nprint(string(start))";
    each_build(program, |sandbox, app| {
        assert_eq!(sandbox.shell(&format!("echo abcdef | {{ {app}; cat; }}")).succeeds(), "abc\ndef\n");
    });
}

#[test]
fn a_child_gets_the_input_that_scanning_left() {
    let program = r#"
        import ("fmt"; "os"; "os/exec")
        var first, second string
        fmt.Scan(&first)
        fmt.Fscan(os.Stdin, &second)
        print(second, first)
        child := exec.Command("cat")
        child.Stdin, child.Stdout = os.Stdin, os.Stdout
        child.Run()"#;
    each_build(program, |sandbox, app| {
        for line in [format!("{app} < input"), format!("cat input | {app}")] {
            let outcome = sandbox.shell(&format!("printf 'é b\\nthe rest\\n' > input; {line}"));
            assert_eq!(outcome.succeeds(), "b é\nthe rest\n");
        }
    });
}

#[test]
fn reading_the_clock_makes_no_system_call() {
    let program = r#"
        import "time"
        start := time.Now()
        for range 100 { assert(!time.Now().Before(start)) }
        print(time.Now().Unix())"#;
    let is_right = |sandbox: &Sandbox, app: &str| {
        let times = sandbox.shell(&format!("date +%s; {app}; date +%s")).succeeds();
        let times: Vec<u64> = times.lines().map(|line| line.parse().unwrap()).collect();
        assert!(times.len() == 3 && times.is_sorted(), "{times:?}");
    };
    each_build(program, is_right);
    if !machines::can_use("strace") || !machines::can_use("cc") {
        return;
    }
    // With some clock sources, the vDSO itself has to make the call.
    let calls = |sandbox: &Sandbox, app: &str| {
        sandbox.shell(&format!("strace -o calls {app}")).succeeds();
        String::from_utf8_lossy(&sandbox.read("calls")).contains("clock_gettime")
    };
    let sandbox = built(program, "");
    let expected = calls(&sandbox, "date");
    assert_eq!(calls(&sandbox, "./app"), expected);
    for mode in ["-pie", "-static"] {
        sandbox.shell(&format!("oric build --emit obj main.ori && cc {mode} main.o")).succeeds();
        is_right(&sandbox, "./a.out");
        assert_eq!(calls(&sandbox, "./a.out"), expected, "{mode}");
    }
}

#[test]
fn output_is_flushed_when_a_signal_ends_the_program() {
    each_build(WAITS_WITH_OUTPUT, |sandbox, app| {
        for signal in ENDING_SIGNALS {
            let mut running = Running::start(sandbox, app);
            running.wait_until_ready();
            running.send(&[signal]);
            running.ends_with(signal, "kept\n");
        }
    });
}

#[test]
fn an_ignored_signal_stays_ignored() {
    each_build(WAITS_WITH_OUTPUT, |sandbox, app| {
        let mut running = Running::start(sandbox, &format!("--ignore-signal=HUP,INT {app}"));
        running.wait_until_ready();
        running.send(&ENDING_SIGNALS);
        running.ends_with(15, "kept\n");
    });
}

#[test]
fn a_signal_during_a_write_loses_and_repeats_nothing() {
    let expected: String = (10_000..30_000).map(|number| format!("{number}\n")).collect();
    each_build(FILLS_A_PIPE, |sandbox, app| {
        let mut running = Running::start(sandbox, app);
        let start = running.wait_until_blocked();
        running.send(&[15, 15]);
        assert!(start + &running.rest_of_output() == expected);
        assert_eq!(running.fatal_signal(), Some(15));
    });
}

#[test]
fn a_reader_that_has_stalled_or_gone_does_not_change_the_ending() {
    let sandbox = built(FILLS_A_PIPE, "");
    let mut running = Running::start(&sandbox, "--block-signal=ALRM ./app");
    running.wait_until_blocked();
    running.send(&[2]);
    assert_eq!(running.fatal_signal(), Some(2));

    let sandbox = built(WAITS_WITH_OUTPUT, "");
    let mut running = Running::start(&sandbox, "./app");
    running.wait_until_ready();
    drop(running.child.stdout.take());
    running.send(&[2]);
    assert_eq!(running.fatal_signal(), Some(2));
}

#[test]
fn a_watched_signal_ends_the_program_only_once_it_is_released() {
    let program = r#"
        import ("os"; "os/exec"; "os/signal")
        watcher, _ := signal.Watch(os.Terminate, os.Hangup)
        exec.Command("sh", "-c", "kill -HUP $PPID; kill -TERM $PPID").Run()
        print(watcher.Take())
        watcher.Stop()
        for {}"#;
    each_build(program, |sandbox, app| Running::start(sandbox, app).ends_with(15, "hangup true\n"));
}

#[test]
fn a_signal_that_reaches_a_thread_of_c_flushes_too() {
    if !machines::can_use("cc") {
        return;
    }
    let helper = r#"
        #include <pthread.h>
        #include <signal.h>
        #include <unistd.h>
        static void *run(void *unused) {
            while (access("ready", F_OK)) usleep(1000);
            raise(SIGTERM);
            return unused;
        }
        void start(void) { pthread_t thread; pthread_create(&thread, 0, run, 0); }"#;
    let program = WAITS_WITH_OUTPUT.replace("print(", "extern func start()\nstart()\nprint(");
    let sandbox = Sandbox::new(&[("main.ori", &program), ("helper.c", helper)]);
    sandbox.shell("cc -c helper.c && oric build -L . -l :helper.o -l pthread main.ori -o app").succeeds();
    Running::start(&sandbox, "./app").ends_with(15, "kept\n");
}

#[test]
fn only_a_standard_stream_ends_the_program_when_its_reader_goes() {
    for stream in ["Stdout", "Stderr"] {
        let program = format!(
            r#"import "os"
            reader, writer, _ := os.Pipe()
            reader.Close()
            _, err := writer.WriteString("lost")
            os.WriteFile("failure", []byte(err.Error()), 0o644)
            for {{ os.{stream}.WriteString("more\n") }}"#
        );
        each_build(&program, |sandbox, app| {
            let line = format!(
                "{{ env --default-signal {app} 2>&1; echo $? > status; }} | true; cat status failure"
            );
            assert_eq!(sandbox.shell(&line).succeeds(), "141\nwrite |1: broken pipe");
        });
    }
}

#[test]
fn a_deep_tree_is_removed_with_few_descriptors() {
    let sandbox = built("import \"os\"\nprint(os.RemoveAll(\"tree\"))", "");
    let path = format!("tree{}", "/d".repeat(200));
    let line = format!("mkdir -p {path}/a {path}/b/c && ulimit -n 32 && ./app && ls");
    assert_eq!(sandbox.shell(&line).succeeds(), "<nil>\napp\nmain.ori\n");
}

#[test]
fn the_system_calls_have_the_numbers_of_the_kernels_headers() {
    let source = include_str!("../../runtime/system_calls.ori");
    let lines_of = |heading: &str| {
        let (_, rest) = source.split_once(heading).unwrap();
        rest.lines().skip(1).take_while(|&line| line != "}").map(str::trim)
    };
    for (table, compiler) in
        [("var callsOnX86", "x86_64-linux-gnu-gcc"), ("var callsOnAArch64", "aarch64-linux-gnu-gcc")]
    {
        let entries = lines_of(table).map(|line| line.trim_end_matches(',').split_once(':').unwrap());
        let fields = lines_of("type CallNumbers").map(|line| line.split(' ').next().unwrap());
        assert!(entries.clone().map(|(name, _)| name).eq(fields), "{table} must set every field");
        let mut checks = String::from("#include <asm/unistd.h>\n");
        for (name, number) in entries {
            let parted = name
                .chars()
                .flat_map(|letter| letter.is_uppercase().then_some('_').into_iter().chain([letter]));
            checks += &format!(
                "_Static_assert(__NR{} =={number}, \"{name}\");\n",
                parted.collect::<String>().to_lowercase()
            );
        }
        if machines::can_use(compiler) {
            Sandbox::new(&[("checks.c", &checks)])
                .shell(&format!("{compiler} -fsyntax-only checks.c"))
                .succeeds();
        }
    }
}

#[test]
fn a_program_has_none_of_this_that_it_does_not_use() {
    let executable = built(HELLO, "--target x86_64-linux").read("app");
    assert!(executable.len() <= 14 << 10, "{} bytes", executable.len());
    let executable =
        built("import \"fmt\"\nword := \"\"\nfmt.Scan(&word)\nfmt.Println(word)", "").read("app");
    let text = String::from_utf8_lossy(&executable);
    for name in ["redirect.", "os.File", "callsOn", "FindKernelCode", "handleClosedPipe"] {
        assert!(!text.contains(name), "{name}");
    }
}
