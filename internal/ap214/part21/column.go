package part21

// column has a value for each instance. It grows in blocks, so that growing copies nothing.
type column[T any] struct {
	blocks [][]T
	count  int
	spare  [][]T // blocks to use before any is made
}

const columnBlock = 1 << 12

func (c *column[T]) add(value T) {
	if c.count%columnBlock == 0 {
		if len(c.spare) == 0 {
			c.spare = append(c.spare, make([]T, columnBlock))
		}
		c.blocks, c.spare = append(c.blocks, c.spare[0]), c.spare[1:]
	}
	c.blocks[c.count/columnBlock][c.count%columnBlock] = value
	c.count++
}

func (c *column[T]) at(i Index) *T { return &c.blocks[i/columnBlock][i%columnBlock] }

// takeOver adds the values of another column, and reuses its memory.
func (c *column[T]) takeOver(other *column[T]) {
	for n, block := range other.blocks {
		for _, value := range block[:min(columnBlock, other.count-n*columnBlock)] {
			c.add(value)
		}
		c.spare = append(c.spare, block)
	}
}
