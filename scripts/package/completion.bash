# Completion for getty: options, gettytab classes, gettydefs labels and lines.

# The names in a table, from getty itself. The arguments are the command that lists it.
_getty_names() {
  "$@" --list --json 2>/dev/null |
    sed -n -e 's/^ *"name": "\([^"\\ ]*\)",\{0,1\}$/\1/p' -e 's/^ *"\([^"\\ ]*\)",\{0,1\}$/\1/p'
}

_getty_operands() {
  local getty=$1 index table=()
  for ((index = 1; index < cword - 1; index++)); do
    case ${words[index]} in
      --gettytab | --gettydefs) table=("${words[index]}" "${words[index + 1]/#\~/$HOME}") ;;
    esac
  done
  for ((index = 1; index < cword; index++)); do
    case ${words[index]} in --gettytab=* | --gettydefs=*) table=("${words[index]}") ;; esac
  done
  _getty_names "$getty" "${table[@]}"
  if ((${#table[@]} == 0)) && [[ -r /etc/gettydefs ]]; then
    _getty_names "$getty" --gettydefs /etc/gettydefs
  fi
  # There are a hundred lines, so they wait until one is begun.
  if [[ $cur == t* ]]; then (cd /dev && compgen -G 'tty?*'); fi
}

_getty() {
  local cur prev words cword split name
  _init_completion -s || return

  case $prev in
    @FILE_OPTIONS@) _filedir; return ;;
    @DIRECTORY_OPTIONS@) _filedir -d; return ;;
    @USER_OPTIONS@) mapfile -t COMPREPLY < <(compgen -u -- "$cur"); return ;;
    @OTHER_OPTIONS@) return ;;
  esac

  if [[ ${words[cword]} == --local-line=* ]]; then
    mapfile -t COMPREPLY < <(compgen -W 'always never auto' -- "$cur")
  elif [[ ${words[cword]} == --share=* ]]; then
    mapfile -t COMPREPLY < <(compgen -g -- "$cur")
  elif [[ $cur == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W '@LONG_OPTIONS@' -- "$cur")
  elif [[ $cur == */* || " ${words[*]} " == *' --'@(check|list|ttys)' '* || $prev == -c ]]; then
    _filedir
  elif [[ $prev == --enable || " ${words[*]} " == *' --'@(status|disable)' '* ]]; then
    mapfile -t COMPREPLY < <(cd /dev && compgen -G "${cur:-tty?}*")
  else
    # Not through compgen -W, which would run whatever a table's names told it to.
    while IFS= read -r name; do
      [[ $name == "$cur"* ]] && COMPREPLY+=("$(printf %q "$name")")
    done < <(_getty_operands "${1/#\~/$HOME}")
  fi
}

complete -F _getty getty
