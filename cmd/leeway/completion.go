package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// addCompletion adds Cobra's completion commands, which come without examples.
func addCompletion(root *cobra.Command, args ...string) {
	completeChoices(root)
	root.InitDefaultCompletionCmd(args...)
	examples := map[string]string{
		"bash":       "  source <(leeway completion bash)",
		"zsh":        "  source <(leeway completion zsh)",
		"fish":       "  leeway completion fish | source",
		"powershell": "  leeway completion powershell | Out-String | Invoke-Expression",
	}
	for _, cmd := range root.Commands() {
		if cmd.Name() == "completion" {
			cmd.Example = examples["bash"]
			for _, shell := range cmd.Commands() {
				shell.Example = examples[shell.Name()]
			}
		}
	}
}

// completeChoices offers the words that a flag's help lists, as in "per-job|uniform".
func completeChoices(cmd *cobra.Command) {
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if value, _ := pflag.UnquoteUsage(flag); strings.Contains(value, "|") {
			isPlaceholder := func(word string) bool { return word != strings.ToLower(word) }
			words := slices.DeleteFunc(strings.Split(value, "|"), isPlaceholder)
			// This fails only for a flag that has its completion already.
			_ = cmd.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
		}
	})
	for _, sub := range cmd.Commands() {
		completeChoices(sub)
	}
}

func completeEvent(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) != 1 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return strings.Fields("release start completion down up add revise block abort cancel"), cobra.ShellCompDirectiveNoFileComp
}
