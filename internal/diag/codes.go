package diag

// Code names a kind of finding. Programs depend on these values, so none may change.
// docs/diagnostics.md gives the meaning and remedy of each.
type Code string

// Codes for an input as a whole.
const (
	EmptyInput        Code = "EMPTY_INPUT"
	UnknownFormat     Code = "UNKNOWN_FORMAT"
	UnsupportedFormat Code = "UNSUPPORTED_FORMAT"
	BadContainer      Code = "BAD_CONTAINER"
	ContainerMember   Code = "CONTAINER_MEMBER"
	TooLarge          Code = "TOO_LARGE"
	TooDeep           Code = "TOO_DEEP"
	CutOff            Code = "CUT_OFF"
	BadOption         Code = "BAD_OPTION"
	StrictRefusal     Code = "STRICT_REFUSAL"
)

// Codes that are only the reason of a gRPC status or of an HTTP refusal.
const (
	Overloaded      Code = "OVERLOADED"
	Stalled         Code = "STALLED"
	Draining        Code = "DRAINING"
	Unauthenticated Code = "UNAUTHENTICATED"
	Internal        Code = "INTERNAL"
	TimedOut        Code = "TIMED_OUT"
)

// Codes for syntax and text.
const (
	XMLSyntax          Code = "XML_SYNTAX"
	DTDRefused         Code = "DTD_REFUSED"
	StepSyntax         Code = "STEP_SYNTAX"
	ProtobufSyntax     Code = "PROTOBUF_SYNTAX"
	JSONSyntax         Code = "JSON_SYNTAX"
	UnsupportedFeature Code = "UNSUPPORTED_FEATURE"
	OtherSchema        Code = "OTHER_SCHEMA"
	EncodingGuessed    Code = "ENCODING_GUESSED"
	BadEncoding        Code = "BAD_ENCODING"
	CharacterReplaced  Code = "CHARACTER_REPLACED"
	BadNumber          Code = "BAD_NUMBER"
	DecimalComma       Code = "DECIMAL_COMMA"
)

// Codes for breaches of either schema.
const (
	MissingValue      Code = "MISSING_VALUE"
	BadValue          Code = "BAD_VALUE"
	TooManyValues     Code = "TOO_MANY_VALUES"
	UnknownElement    Code = "UNKNOWN_ELEMENT"
	UnknownEnumValue  Code = "UNKNOWN_ENUM_VALUE"
	ElementOrder      Code = "ELEMENT_ORDER"
	BadClass          Code = "BAD_CLASS"
	BadID             Code = "BAD_ID"
	DuplicateID       Code = "DUPLICATE_ID"
	DanglingReference Code = "DANGLING_REFERENCE"
	WrongTarget       Code = "WRONG_TARGET"
	ForbiddenRelation Code = "FORBIDDEN_RELATION"
	OtherPart         Code = "OTHER_PART"
	Cycle             Code = "CYCLE"
)

// Codes for a merge.
const (
	OtherHarness Code = "OTHER_HARNESS"
	NotReturned  Code = "NOT_RETURNED"
	Ambiguous    Code = "AMBIGUOUS"
	NeedsLook    Code = "NEEDS_LOOK"
	DataIgnored  Code = "DATA_IGNORED"
	NoPiece      Code = "NO_PIECE"
	OneBody      Code = "ONE_BODY"
	WholeMoved   Code = "WHOLE_MOVED"
	WiringKept   Code = "WIRING_KEPT"
	SegmentSplit Code = "SEGMENT_SPLIT"
	Conflict     Code = "CONFLICT"
)

// Codes for choosing modules.
const (
	BadChoice      Code = "BAD_CHOICE"
	BadExpression  Code = "BAD_EXPRESSION"
	DoubtfulChoice Code = "DOUBTFUL_CHOICE"
	ModulesChosen  Code = "MODULES_CHOSEN"
)

// Codes for the mapping.
const (
	DefaultUsed        Code = "DEFAULT_USED"
	ObjectDropped      Code = "OBJECT_DROPPED"
	NotMapped          Code = "NOT_MAPPED"
	GeometryNotMapped  Code = "GEOMETRY_NOT_MAPPED"
	NotCarried         Code = "NOT_CARRIED"
	NotInVersion       Code = "NOT_IN_VERSION"
	RelationChanged    Code = "RELATION_CHANGED"
	PlacementAxes      Code = "PLACEMENT_AXES"
	CurveMissesNodes   Code = "CURVE_MISSES_NODES"
	CurveUnusable      Code = "CURVE_UNUSABLE"
	NoSolid            Code = "NO_SOLID"
	BundleDiameter     Code = "BUNDLE_DIAMETER"
	BundleShape        Code = "BUNDLE_SHAPE"
	UnitAssumed        Code = "UNIT_ASSUMED"
	NoHarness          Code = "NO_HARNESS"
	UnknownRoot        Code = "UNKNOWN_ROOT"
	EditWins           Code = "EDIT_WINS"
	BadCarriedValue    Code = "BAD_CARRIED_VALUE"
	TakenOut           Code = "TAKEN_OUT"
	Copied             Code = "COPIED"
	Revised            Code = "REVISED"
	PartChanged        Code = "PART_CHANGED"
	MovedFromNode      Code = "MOVED_FROM_NODE"
	NewerCarriedFormat Code = "NEWER_CARRIED_FORMAT"
)

// Codes lists them all.
var Codes = []Code{
	EmptyInput, UnknownFormat, UnsupportedFormat, BadContainer, ContainerMember, TooLarge, TooDeep, CutOff, BadOption,
	StrictRefusal, Overloaded, Stalled, Draining, Unauthenticated, Internal, XMLSyntax, DTDRefused, StepSyntax, ProtobufSyntax,
	JSONSyntax, UnsupportedFeature, OtherSchema, EncodingGuessed, BadEncoding, CharacterReplaced, BadNumber, DecimalComma,
	MissingValue, BadValue, TooManyValues, UnknownElement, UnknownEnumValue, ElementOrder, BadClass, BadID, DuplicateID,
	DanglingReference, WrongTarget, ForbiddenRelation, OtherPart, Cycle, OtherHarness, NotReturned, Ambiguous, NeedsLook,
	BadChoice, BadExpression, DoubtfulChoice, ModulesChosen, DefaultUsed, ObjectDropped, NotMapped, GeometryNotMapped,
	NotCarried, NotInVersion, RelationChanged, PlacementAxes, CurveMissesNodes, CurveUnusable, NoSolid, BundleDiameter,
	BundleShape, UnitAssumed, NoHarness, UnknownRoot, EditWins, BadCarriedValue, TakenOut, Copied, Revised, PartChanged,
	MovedFromNode, NewerCarriedFormat, DataIgnored, NoPiece, OneBody, WholeMoved, WiringKept, SegmentSplit, Conflict,
	TimedOut,
}
