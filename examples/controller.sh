#!/bin/sh
# A controller over MQTT: asks for work, does it, and reports it with the next request.
# Needs mosquitto-clients and jq. Options after the machine go to Mosquitto's commands:
#   examples/controller.sh lathe -h 127.0.0.1 -p 1883
set -eu
machine=${1:?usage: controller.sh MACHINE [MOSQUITTO OPTIONS]}
shift

work() { echo "running $1"; } # the work itself goes here

# A PUBACK proves nothing: a request that fails is reported here.
mosquitto_sub "$@" -t "leeway/rejected/$machine" >&2 &
listener=$!
trap 'kill "$listener"' EXIT
trap 'exit 1' INT TERM

run=$(date +%s)-$$ count=0 finished=
while :; do
	id=$run-$count
	request=$(jq -cn --arg id "$id" --arg completed "$finished" '{$id, $completed}')
	answer=$(mosquitto_rr "$@" -V 311 -W 5 -t "leeway/next/$machine" -e "leeway/dispatch/$machine" -m "$request" |
		jq -c --arg id "$id" 'select(.request == $id)')
	# Without its answer, ask again. Under the same id nothing is done twice.
	[ -n "$answer" ] || { sleep 1; continue; }
	count=$((count + 1)) finished=
	case $(printf %s "$answer" | jq -r .action) in
	run)
		finished=$(printf %s "$answer" | jq -r .job)
		work "$finished"
		;;
	idle) exit ;;
	*) # wait, or down: ask again when the answer changes
		mosquitto_sub "$@" -t "leeway/dispatch/$machine" -C 1 -W 5 >/dev/null 2>&1 || :
		;;
	esac
done
