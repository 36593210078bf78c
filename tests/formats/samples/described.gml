graph [
  node [
    id 0
    label "x"
    size 1.5
    type "glia"
  ]
  node [
    id 1
    label "y"
    type "neuron"
  ]
  node [
    id 2
    label "z"
    size -2.0
    type "glia"
  ]
  edge [
    source 0
    target 1
  ]
  edge [
    source 1
    target 2
  ]
]
