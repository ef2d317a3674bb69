package config

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

var (
	indentedByTab = regexp.MustCompile(`^ *\t`)
	needsQuotes   = regexp.MustCompile(`^\s*(-|[\w-]+:)\s+[*@%` + "`]")
)

// parseYAML gives the document's root. Its errors never quote the file, which may hold secrets.
func parseYAML(content string) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(content))
	root := &yaml.Node{Kind: yaml.MappingNode}
	for found := false; ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, explainSyntax(content, err)
		case isNull(document.Content[0]):
		case document.Content[0].Kind == yaml.ScalarNode:
			return nil, explainSyntax(content, errors.New("no line has the form key: value"))
		case found:
			return nil, fmt.Errorf("line %d: a second YAML document starts here: remove the ---", document.Line)
		default:
			root, found = document.Content[0], true
		}
	}
}

func explainSyntax(content string, err error) error {
	for i, line := range strings.Split(content, "\n") {
		switch {
		case indentedByTab.MatchString(line):
			return fmt.Errorf("line %d is indented with a tab, which YAML forbids: use spaces", i+1)
		case strings.HasPrefix(line, "```"):
			return fmt.Errorf("line %d is a Markdown fence, not YAML: remove it", i+1)
		case strings.Contains(line, ":\u00a0") || strings.HasPrefix(strings.TrimLeft(line, " "), "\u00a0"):
			return fmt.Errorf("line %d has a no-break space, as pasted from a web page: type an ordinary one", i+1)
		case needsQuotes.MatchString(line):
			return reservedCharacter(i + 1)
		}
	}
	cause, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), "yaml: "), " '")
	return fmt.Errorf("%s: this is not valid YAML; check the indentation and quotes", cause)
}

func reservedCharacter(line int) error {
	return fmt.Errorf("line %d: YAML reserves the first character of this value: put the value in quotes", line)
}
