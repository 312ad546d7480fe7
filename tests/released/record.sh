#!/usr/bin/env bash
# Rewrites this folder's files with a released binary: record.sh PATH/TO/asyspa
set -uo pipefail -o noglob
asyspa=$(realpath "$1")
cd "$(dirname "$0")/../.."
here=tests/released
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

for kind in abs huber hinge quadratic least-squares power logistic svm; do
  "$asyspa" simulate --problem "$kind" --nodes 3 --dimension 2 --seed 7 --beta 0.6 --updates 15 \
    --log "$here/logs/$kind.jsonl"
done
for fault in lost-message duplicate-message wrong-degree counter-without-max step-without-sum \
  gradient-at-w crash clock-skew; do
  from=",at=30"
  [ "$fault" = clock-skew ] && from=""
  "$asyspa" simulate --problem quadratic --nodes 3 --beta 0.6 --delay 0.01 --updates 150 \
    --fault "$fault:node=1$from" --log "$here/faults/$fault.jsonl.gz"
done
"$asyspa" simulate --problem logistic --nodes 3 --dimension 2 --seed 7 --updates 300 --save "$here/model.json"
"$asyspa" gsm --problem huber --order uneven --noise adversarial --steps 2000 --out "$scratch/gsm"
cp "$scratch/gsm/run.toml" "$here/gsm.toml"
"$asyspa" matrices "$here/logs/abs.jsonl" --to 2 --out "$here/matrices"

mkdir -p "$here/reports"
while read -r name arguments; do
  # shellcheck disable=SC2086
  "$asyspa" $arguments --json | gzip -9n >"$here/reports/$name.json.gz"
done <"$here/commands.txt"
