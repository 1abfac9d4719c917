# Bash completion for cabgen(1).
# shellcheck shell=bash

_cabgen_words() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

_cabgen() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    # Bash splits --option=value into three words.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    # Without a reply, Bash completes file names.
    COMPREPLY=()
    case $previous in
    -c | --compression) _cabgen_words "none fast default best zlib lzx lzx-best" "$current" ;;
    --new) _cabgen_words "warn add error" "$current" ;;
    --missing) _cabgen_words "error keep remove" "$current" ;;
    --update) _cabgen_words "repack append" "$current" ;;
    -[loj] | --layout | --output | --tables | --msi | --report | --depfile | --source | --jobs | --patch-id | --ignore | --set) ;;
    *) _cabgen_options_or_command "$current" ;;
    esac
}

_cabgen_options_or_command() {
    local writing="--layout --set --output --tables --msi --compression --new --missing --large --clean
                   --in-place --dry-run --report --depfile"
    local options="$writing --update" word
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        case $word in
        patch) options="$writing --patch-id" ;;
        verify) options="--source --layout --set" ;;
        list) options="--layout --report" ;;
        extract) options= ;;
        init) options=--product ;;
        *) continue ;;
        esac
        break
    done

    if [[ $1 == -* ]]; then
        _cabgen_words "$options --strict --ignore --jobs --json --quiet --verbose --help --version" "$1"
    elif ((COMP_CWORD == 1)); then
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -W "verify list extract patch init" -- "$1")
    fi
}

complete -o default -F _cabgen cabgen
