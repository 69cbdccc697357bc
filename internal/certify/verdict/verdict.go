// Package verdict says what was asked of a tree, what was proved, what was missed, and what was not checked. Each
// result of the library carries its verdict, and package present words it.
package verdict
