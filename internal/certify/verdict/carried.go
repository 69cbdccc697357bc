package verdict

// Carried lets a public struct hold a value of this package without exporting a name. The struct embeds it under an
// unexported alias, and the packages of this module reach the value through In and Put.
type Carried[T any] struct{ value T }

func (c *Carried[T]) place() *T { return &c.value }

// In returns what a struct carries. That is the zero value if a caller has made the struct.
func In[T any](holder interface{ place() *T }) T { return *holder.place() }

// Put gives a struct a value to carry.
func Put[T any](holder interface{ place() *T }, value T) { *holder.place() = value }
