package scan

import (
	"iter"
	"maps"
	"strings"
)

// Standard reports whether the standard library has a module, in Mercury 22.01 or its development version.
// The names are kept here so that BUILD files do not depend on what is installed.
func Standard(name string) bool { return standard[name] }

// StandardNames returns all the names that Standard accepts.
func StandardNames() iter.Seq[string] { return maps.Keys(standard) }

var standard = func() map[string]bool {
	set := map[string]bool{}
	for name := range strings.FieldsSeq(`
		array array2d assoc_list backjump bag benchmarking bimap bit_buffer bit_buffer.read bit_buffer.write bitmap
		bool bt_array builtin calendar char construct cord counter deconstruct diet digraph dir edit_distance
		edit_seq enum eqvclass exception fat_sparse_bitset fatter_sparse_bitset float gc getopt getopt_io hash_table
		injection int int16 int32 int64 int8 integer io io.call_system io.environment io.error_util io.file
		io.primitives_read io.primitives_write io.stream_db io.stream_ops io.text_read kv_list lazy library list map
		math maybe mercury_term_lexer mercury_term_parser multi_map mutvar one_or_more one_or_more_map ops pair
		par_builtin parsing_utils pprint pqueue pretty_printer private_builtin profiling_builtin prolog psqueue queue
		ra_list random random.sfc16 random.sfc32 random.sfc64 random.system_rng ranges rational rbtree region_builtin
		require robdd rtree rtti_implementation set set_bbbtree set_ctree234 set_ordlist set_tree234 set_unordlist
		solutions sparse_bitset stack std_util stm_builtin store stream stream.string_writer string string.builder
		string.format string.parse_runtime string.parse_util string.to_string table_builtin table_statistics term
		term_context term_conversion term_int term_io term_size_prof_builtin term_subst term_to_xml term_unify
		term_vars test_bitset thread thread.barrier thread.channel thread.closeable_channel thread.future thread.mvar
		thread.semaphore time tree234 tree_bitset type_desc uint uint16 uint32 uint64 uint8 unit univ varset
		version_array version_array2d version_bitmap version_hash_table version_store`) {
		set[name] = true
	}
	return set
}()
