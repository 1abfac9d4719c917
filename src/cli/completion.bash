# Bash completion for cabgen(1).
# shellcheck shell=bash

_cabgen_words() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

_cabgen() {
    local commands="verify list extract diff patch init cab makecab" command='' word
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ -z $command && " $commands " == *" $word "* ]] && command=$word
    done

    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    # Bash splits --option=value into three words.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    # Without a reply, Bash completes file names. What follows makecab is in that program's syntax.
    COMPREPLY=()
    [[ $command == makecab ]] && return
    case $previous in
    -c | --compression) _cabgen_words "none fast default best zlib lzx lzx-best" "$current" ;;
    --new) _cabgen_words "warn add error" "$current" ;;
    --missing) _cabgen_words "error keep remove" "$current" ;;
    --update) _cabgen_words "repack append" "$current" ;;
    --max-size) _cabgen_words "floppy cd dvd" "$current" ;;
    -[loj] | --layout | --output | --tables | --msi | --report | --depfile | --source | --from) ;;
    --transform | --jobs | --patch-id | --ignore | --set) ;;
    *)
        if [[ $current == -* ]]; then
            _cabgen_options "$command" "$current"
        elif ((COMP_CWORD == 1)); then
            compopt -o filenames 2>/dev/null
            mapfile -t COMPREPLY < <(compgen -f -W "$commands" -- "$current")
        fi
        ;;
    esac
}

_cabgen_options() {
    local options packing="--layout --set --output --tables --msi --compression --new --missing
                           --large --clean --in-place --dry-run --report --depfile"
    case $1 in
    verify) options="--source --from --layout --set" ;;
    list) options="--from --layout --report" ;;
    extract) options=--from ;;
    diff) options="--transform --report" ;;
    patch) options="$packing --from --patch-id" ;;
    init) options=--product ;;
    cab) options="--compression --max-size --dry-run" ;;
    *) options="$packing --update" ;;
    esac
    _cabgen_words "$options --strict --ignore --jobs --json --quiet --verbose --help --version" "$2"
}

complete -o default -F _cabgen cabgen
