package follow

// components says which nodes hang together. The zero value is not ready.
type components map[string]string

func (c components) leader(node string) string {
	for c[node] != "" {
		if grandparent := c[c[node]]; grandparent != "" {
			c[node] = grandparent
		}
		node = c[node]
	}
	return node
}

func (c components) connect(a, b string) {
	if a, b = c.leader(a), c.leader(b); a != b {
		c[a] = b
	}
}

func (c components) areConnected(a, b string) bool { return c.leader(a) == c.leader(b) }
