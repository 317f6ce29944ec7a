# A neural network, for designs of hundreds of points or more.
forms: [neural_network]
