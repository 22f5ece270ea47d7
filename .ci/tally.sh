# Runs checks and test suites, and counts their results. For bash, with pipefail and NO_COLOR set.

passed=0 failed=0 without_corpus=0
log=$(mktemp)
trap 'rm -f "$log"' EXIT

# A check is no test, so it counts only when it fails.
check() {
  echo "== $*"
  "$@" || failed=$((failed + 1))
}

# A number from Deno's closing line: "ok | 9 passed (4 steps) | 0 failed | 1 ignored (2 steps)".
count() {
  grep -aE '^(ok|FAILED) \| [0-9]+ passed' "$log" | tail -n 1 | grep -oP "$1" || echo 0
}

# Only a test that says "(no corpus)" may be skipped: the corpus is all that CI cannot install.
nothing_is_skipped() {
  local ignored=' \.\.\. ignored \(' allowed skipped
  allowed=$(grep -acE "\(no corpus\)$ignored" "$log")
  skipped=$(($(count '\d+(?= ignored)') + $(count 'ignored \(\K\d+(?= step)') - allowed))
  without_corpus=$((without_corpus + allowed))
  ((skipped == 0)) && return
  echo "Skipped, and not for want of the corpus: $skipped"
  grep -aE "$ignored" "$log" | grep -avE "\(no corpus\)$ignored"
  return 1
}

suite() {
  echo "== $*"
  "$@" 2>&1 | tee "$log"
  local status=$? passes failures
  passes=$(count '\d+(?= passed)') failures=$(count '\d+(?= failed)')
  # A suite can fail without a test failing: when it does not build, runs nothing, or dies.
  ((failures == 0 && (status != 0 || passes == 0))) && failures=1
  passed=$((passed + passes))
  failed=$((failed + failures))
  check nothing_is_skipped
}

conclude() {
  echo "Skipped for want of the corpus: $without_corpus"
  echo "$passed passed, $failed failed"
  ((failed == 0))
}
