package machine

// A memory keeps the values of the latest keys, up to a limit.
type memory[V any] struct {
	limit  int
	values map[string]V
	keys   []string // oldest first
}

func (m *memory[V]) get(key string) (V, bool) {
	value, found := m.values[key]
	return value, found
}

func (m *memory[V]) put(key string, value V) {
	if m.values == nil {
		m.values = map[string]V{}
	}
	if _, known := m.values[key]; !known {
		m.keys = append(m.keys, key)
	}
	m.values[key] = value
	if len(m.keys) > m.limit {
		delete(m.values, m.keys[0])
		m.keys = m.keys[1:]
	}
}

// all returns the values, oldest first.
func (m *memory[V]) all() []V {
	values := make([]V, len(m.keys))
	for i, key := range m.keys {
		values[i] = m.values[key]
	}
	return values
}
