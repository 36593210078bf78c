graph [
  directed 1
  node [
    id 0
    label "Ann"
  ]
  node [
    id 1
    label "Bo"
  ]
  node [
    id 2
    label "C&#233;cile"
  ]
  node [
    id 3
    label "Dee"
  ]
  node [
    id 4
    label "Ed"
  ]
  edge [
    source 0
    target 1
    weight 2.0
  ]
  edge [
    source 1
    target 2
    weight 0.5
  ]
  edge [
    source 2
    target 0
    weight 1.0
  ]
  edge [
    source 2
    target 3
    weight 4.0
  ]
  edge [
    source 3
    target 4
    weight 3.0
  ]
  edge [
    source 4
    target 1
    weight 1.5
  ]
]
