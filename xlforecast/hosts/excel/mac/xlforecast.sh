# Starts Python for one call of Excel's, and prints its reply, or "fault:" and the last line of the log.
# The argument is VERB:DATA. A command line is limited, so a long request comes as "first", "more" and "last" parts.

sandbox="$HOME/Library/Containers/com.microsoft.Excel/Data"
settings="$sandbox/xlforecast.conf"
parts="$sandbox/xlforecast.request"
log="$sandbox/xlforecast.log"
verb=${1%%:*}
data=${1#*:}

run_python() {
    python=$(tr -d '\r' <"$settings" | sed -n 's/^"INTERPRETER_MAC","\(.*\)"$/\1/p' | sed 's/""/"/g' | head -n 1)
    if [ ! -x "$python" ]; then
        echo "Python is not at \"$python\". Was its folder moved?" >&2
        return 1
    fi
    "$python" @FLAGS@ "${0%/*}/xlforecast_call.py" "$sandbox/xlforecast.command"
}

answer() {
    case $verb in
        whole) printf %s "$data" | run_python ;;
        first) printf %s "$data" >"$parts" ;;
        more) printf %s "$data" >>"$parts" ;;
        last) { cat "$parts" && rm "$parts" && printf %s "$data"; } | run_python ;;
        *) echo "The add-in and its launcher do not match." >&2 && false ;;
    esac
}

# The reply goes straight out through descriptor 3, while the messages are caught.
{ messages=$(answer 2>&1 1>&3); status=$?; } 3>&1
if [ "$status" != 0 ]; then
    messages=${messages:-"Python ended with status $status."}
    printf '%s\n%s\n' "$(date)" "$messages" 2>/dev/null >"$log"
    printf 'fault:%s' "$(printf '%s\n' "$messages" | tail -n 1)"
fi
exit 0
