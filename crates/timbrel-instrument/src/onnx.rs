//! Writes the network as ONNX, and checks that a stored one is of just that form, so that the inference
//! library never sees a graph that it might choke on.

use prost::Message;

use crate::{Dense, NETWORK_INPUTS};

const FLOAT: i32 = 1;
const INT8: i32 = 3;
const MAX_LAYERS: usize = 8;
const MAX_WIDTH: usize = 1024;

/// One layer as stored: 8-bit weights, then little-endian scales and biases.
type Stored = [Vec<u8>; 3];

pub(crate) fn encode(layers: &[Dense]) -> Vec<u8> {
    let floats = |values: &[f32]| values.iter().flat_map(|value| value.to_le_bytes()).collect();
    let store = |layer: &Dense| {
        let (steps, scales) = layer.quantised();
        [steps.iter().map(|step| step.cast_unsigned()).collect(), floats(&scales), floats(&layer.biases)]
    };
    model(layers.iter().map(store).collect()).encode_to_vec()
}

pub(crate) fn check(bytes: &[u8], outputs: usize) -> Result<(), &'static str> {
    let parsed = ModelProto::decode(bytes).map_err(|_| "the network is not ONNX")?;
    let tensors: Vec<_> =
        parsed.graph.into_iter().flat_map(|graph| graph.initializer).map(|t| t.raw_data).collect();
    let layers: Vec<Stored> = tensors.as_chunks().0.to_vec();
    let mut width = NETWORK_INPUTS;
    for [weights, scales, biases] in &layers {
        let next = biases.len() / 4;
        if !(1..=MAX_WIDTH).contains(&next)
            || [weights, scales, biases].map(Vec::len) != [width * next, 4 * next, 4 * next]
        {
            return Err("the network's layers do not fit together");
        }
        let numbers = [scales, biases].into_iter().flat_map(|bytes| bytes.as_chunks().0);
        if !numbers.map(|&bytes| f32::from_le_bytes(bytes)).all(|number| number.abs() < 1e4) {
            return Err("the network has a weight out of range");
        }
        width = next;
    }
    if width != outputs || !(1..=MAX_LAYERS).contains(&layers.len()) || model(layers).encode_to_vec() != bytes
    {
        return Err("the network is not of the form that Timbrel plays");
    }
    Ok(())
}

/// A checked network with its weights multiplied out, which a runtime prepares much sooner.
pub(crate) fn in_floats(bytes: &[u8]) -> Vec<u8> {
    let mut model = ModelProto::decode(bytes).unwrap_or_default();
    if let Some(graph) = &mut model.graph {
        for (index, [weights, scales, _]) in graph.initializer.as_chunks_mut().0.iter_mut().enumerate() {
            let scales: Vec<f32> =
                scales.raw_data.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
            let mut floats = vec![[0; 4]; weights.raw_data.len()];
            for (row, steps) in floats.chunks_mut(scales.len()).zip(weights.raw_data.chunks(scales.len())) {
                for ((weight, step), scale) in row.iter_mut().zip(steps).zip(&scales) {
                    *weight = (f32::from(step.cast_signed()) * scale).to_le_bytes();
                }
            }
            (weights.name, weights.data_type, weights.raw_data) =
                (format!("w{index}"), FLOAT, floats.into_flattened());
        }
        graph.initializer.retain(|tensor| !tensor.name.starts_with('s'));
        graph.node.retain(|node| !["Cast", "Mul"].contains(&node.op_type.as_str()));
    }
    model.encode_to_vec()
}

fn model(layers: Vec<Stored>) -> ModelProto {
    let mut graph = GraphProto {
        name: "timbrel".into(),
        input: vec![rows("notes", NETWORK_INPUTS)],
        ..Default::default()
    };
    let (mut value, mut width) = ("notes".to_owned(), NETWORK_INPUTS);
    let last = layers.len().saturating_sub(1);
    for (index, [steps, scales, biases]) in layers.into_iter().enumerate() {
        let name = |part: &str| format!("{part}{index}");
        let inputs = std::mem::replace(&mut width, biases.len() / 4);
        graph.initializer.extend([
            TensorProto {
                dims: vec![inputs as i64, width as i64],
                data_type: INT8,
                name: name("q"),
                raw_data: steps,
            },
            TensorProto { dims: vec![width as i64], data_type: FLOAT, name: name("s"), raw_data: scales },
            TensorProto { dims: vec![width as i64], data_type: FLOAT, name: name("b"), raw_data: biases },
        ]);
        let to_float = AttributeProto { name: "to".into(), i: FLOAT.into(), r#type: 2 };
        let sum = if index == last { "levels_db".to_owned() } else { name("y") };
        graph.node.extend([
            NodeProto { attribute: vec![to_float], ..node("Cast", &[&name("q")], &name("f")) },
            node("Mul", &[&name("f"), &name("s")], &name("w")),
            node("MatMul", &[&value, &name("w")], &name("p")),
            node("Add", &[&name("p"), &name("b")], &sum),
        ]);
        if index != last {
            value = name("x");
            graph.node.push(node("Relu", &[&sum], &value));
        }
    }
    graph.output.push(rows("levels_db", width));
    ModelProto { ir_version: 7, graph: Some(graph), opset_import: vec![OperatorSetIdProto { version: 13 }] }
}

fn node(operator: &str, inputs: &[&str], output: &str) -> NodeProto {
    let input = inputs.iter().map(|&input| input.to_owned()).collect();
    NodeProto { input, output: vec![output.into()], op_type: operator.into(), attribute: Vec::new() }
}

/// A float matrix with any number of rows.
fn rows(name: &str, width: usize) -> ValueInfoProto {
    let dim = vec![
        Dimension { dim_value: None, dim_param: Some("rows".into()) },
        Dimension { dim_value: Some(width as i64), dim_param: None },
    ];
    let tensor_type = Some(TensorType { elem_type: FLOAT, shape: Some(TensorShapeProto { dim }) });
    ValueInfoProto { name: name.into(), r#type: Some(TypeProto { tensor_type }) }
}

/// Declares the few fields of an ONNX message that are used, by their numbers in the standard.
macro_rules! messages {
    ($($message:ident { $($field:ident: $type:ty = ($($wire:tt)*)),* $(,)? })*) => {$(
        #[derive(Clone, PartialEq, Message)]
        struct $message { $(#[prost($($wire)*)] $field: $type),* }
    )*};
}

messages! {
    ModelProto {
        ir_version: i64 = (int64, tag = "1"),
        graph: Option<GraphProto> = (message, optional, tag = "7"),
        opset_import: Vec<OperatorSetIdProto> = (message, repeated, tag = "8"),
    }
    OperatorSetIdProto { version: i64 = (int64, tag = "2") }
    GraphProto {
        node: Vec<NodeProto> = (message, repeated, tag = "1"),
        name: String = (string, tag = "2"),
        initializer: Vec<TensorProto> = (message, repeated, tag = "5"),
        input: Vec<ValueInfoProto> = (message, repeated, tag = "11"),
        output: Vec<ValueInfoProto> = (message, repeated, tag = "12"),
    }
    NodeProto {
        input: Vec<String> = (string, repeated, tag = "1"),
        output: Vec<String> = (string, repeated, tag = "2"),
        op_type: String = (string, tag = "4"),
        attribute: Vec<AttributeProto> = (message, repeated, tag = "5"),
    }
    AttributeProto {
        name: String = (string, tag = "1"),
        i: i64 = (int64, tag = "3"),
        r#type: i32 = (int32, tag = "20"),
    }
    TensorProto {
        dims: Vec<i64> = (int64, repeated, tag = "1"),
        data_type: i32 = (int32, tag = "2"),
        name: String = (string, tag = "8"),
        raw_data: Vec<u8> = (bytes = "vec", tag = "9"),
    }
    ValueInfoProto {
        name: String = (string, tag = "1"),
        r#type: Option<TypeProto> = (message, optional, tag = "2"),
    }
    TypeProto { tensor_type: Option<TensorType> = (message, optional, tag = "1") }
    TensorType {
        elem_type: i32 = (int32, tag = "1"),
        shape: Option<TensorShapeProto> = (message, optional, tag = "2"),
    }
    TensorShapeProto { dim: Vec<Dimension> = (message, repeated, tag = "1") }
    Dimension {
        dim_value: Option<i64> = (int64, optional, tag = "1"),
        dim_param: Option<String> = (string, optional, tag = "2"),
    }
}
