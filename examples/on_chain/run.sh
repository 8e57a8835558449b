#!/usr/bin/env bash
# A price from a mock exchange, through four nodes and a relayer, to a contract on a local chain.
# Usage: run.sh [ROUNDS]. It needs valc, npm, python3 and curl, and listens only on loopback.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd -P)
work=$(mktemp -d)
finish() {
    local status=$?
    # shellcheck disable=SC2046 # Each job is a word of its own.
    kill $(jobs -p) 2> /dev/null || true
    wait
    [ "$status" = 0 ] || tail -n 5 ./*.log >&2
    rm -r "$work"
}
cd "$work"
trap finish EXIT

# Waits for the process $2 to write its address to the log $1.
address_in() {
    until grep -m 1 -o '127\.0\.0\.1:[0-9]*' "$1" 2> /dev/null; do
        kill -0 "$2"
        sleep 0.1
    done
}

[ -d "$here/node_modules" ] || (cd "$here" && npm ci --no-audit --no-fund --ignore-scripts) > npm.log 2>&1
valc build "$here/price.val" -o feed
./feed init cluster --nodes 4 --period-ms 500 --attest --base-port $((20000 + RANDOM % 10000)) 2> init.log
./feed contract --cluster cluster/cluster.toml > Feed.sol

"$here/node_modules/.bin/anvil" --host 127.0.0.1 --port 0 > anvil.log 2>&1 &
RPC_URL=http://$(address_in anvil.log $!)
export RPC_URL
addresses=$(node "$here/deploy.mjs" Feed.sol)
read -r feed consumer <<< "$addresses"
echo "deployed the feed at $feed"

"$here/../live_feed/exchange.py" > exchange.log 2>&1 &
exchange=$(address_in exchange.log $!)
poll() { while curl --silent --noproxy '*' "http://$exchange/BTC"; do sleep 0.2; done; }
member() { ./feed node --config "cluster/node$1.toml" --round --attestations 2> "node$1.log"; }

for k in 2 3 4; do
    poll | member $k > /dev/null &
done
# As a job of its own, the relayer is ended at once, and does not wait for a chain that has gone.
mkfifo transactions
node "$here/relayer.mjs" "$feed" < transactions > relayer.log 2>&1 &
poll | member 1 | ./feed calldata --cluster cluster/cluster.toml > transactions 2> calldata.log &

node "$here/watch.mjs" "$consumer" "${1:-3}"
