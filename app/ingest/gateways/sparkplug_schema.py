"""The parts of Sparkplug B's protobuf schema that are read, by their field numbers."""

from functools import cache
from typing import Any

_MESSAGES = {
    "Payload": "uint64 timestamp 1, *Metric metrics 2, uint64 seq 3, bytes uuid 4, bytes body 5",
    "Metric": "bytes name 1, uint64 alias 2, uint64 timestamp 3, uint32 datatype 4, "
    "bool is_historical 5, bool is_transient 6, bool is_null 7, PropertySet properties 9, "
    "uint32 int_value 10, uint64 long_value 11, float float_value 12, double double_value 13, "
    "bool boolean_value 14, bytes string_value 15, Template template_value 18",
    "Template": "*Metric metrics 2, bool is_definition 5",
    "PropertySet": "*bytes keys 1, *PropertyValue values 2",
    "PropertyValue": "uint32 int_value 3, uint64 long_value 4",
}


@cache
def payload_class() -> Any:
    """Texts are taken as bytes, so that one which is not UTF-8 spoils no message."""
    from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

    kinds = descriptor_pb2.FieldDescriptorProto
    file = descriptor_pb2.FileDescriptorProto(name="sparkplug.proto", package="sparkplug")
    for name, fields in _MESSAGES.items():
        message = file.message_type.add(name=name)
        for kind, field_name, number in map(str.split, fields.split(", ")):
            label = kinds.LABEL_REPEATED if kind[0] == "*" else kinds.LABEL_OPTIONAL
            field = message.field.add(name=field_name, number=int(number), label=label)
            if (kind := kind.lstrip("*")) in _MESSAGES:
                field.type, field.type_name = kinds.TYPE_MESSAGE, f".sparkplug.{kind}"
            else:
                field.type = getattr(kinds, f"TYPE_{kind.upper()}")
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("sparkplug.Payload"))
