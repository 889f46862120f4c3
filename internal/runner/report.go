package runner

import (
	"encoding/xml"
	"fmt"
	"time"
)

type testSuite struct {
	XMLName  xml.Name `xml:"testsuite"`
	Name     string   `xml:"name,attr"`
	Tests    int      `xml:"tests,attr"`
	Failures int      `xml:"failures,attr"`
	Case     struct {
		Name    string  `xml:"name,attr"`
		Time    string  `xml:"time,attr"`
		Failure *string `xml:"failure"`
		Output  string  `xml:"system-out,omitempty"`
	} `xml:"testcase"`
}

// report returns JUnit's XML for a test that has one case.
func report(name string, passed bool, took time.Duration, said string) []byte {
	suite := testSuite{Name: name, Tests: 1}
	suite.Case.Name, suite.Case.Time = name, fmt.Sprintf("%.3f", took.Seconds())
	if passed {
		suite.Case.Output = said
	} else {
		suite.Failures, suite.Case.Failure = 1, &said
	}
	text, _ := xml.Marshal(suite) // it is plain data
	return fmt.Appendf(nil, "%s<testsuites>%s</testsuites>\n", xml.Header, text)
}
